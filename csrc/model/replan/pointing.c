#include "model/replan/pointing.h"

#define DEFAULT_TOLERANCE_UDEG 1000000
#define CHORD_Q27_PER_UDEG_Q16 153521U /* pi / 180e6; at ten degrees, 0.13 % too long */
#define HALVINGS 16U                   /* of the arc, to within 0.003 degrees */

/* Moves `from` toward `to` by the share `gone` / `whole` of the arc. Halving needs no sines. */
static void go_along_arc(slp_direction *from, slp_direction *to, int64_t gone, int64_t whole) {
    int64_t rest = gone;
    for (uint32_t i = 0U; i < HALVINGS; i++) {
        int32_t sum[3];
        for (uint32_t axis = 0U; axis < 3U; axis++) {
            sum[axis] = from->axis[axis] + to->axis[axis];
        }
        rest *= 2;
        const bool past_middle = rest >= whole;
        rest -= past_middle ? whole : 0;
        (void)slp_direction_from(sum, past_middle ? from : to);
    }
}

static uint32_t sine_between(const slp_pose *one, const slp_pose *other) {
    int32_t across[3];
    slp_cross_q30(one->sight.axis, other->sight.axis, across);
    return slp_length(across) + 1U;
}

/* The line of sight a share of the way along a strip, from those to its ends and its centre at one
 * time. The law of sines gives their ranges, and the point is on the parabola through them. For the
 * longest strip from 350 km up, that is within 0.4 degrees. */
static void aim_along(const slp_pose *centre, const slp_pose *end, int32_t gone_q30,
                      slp_pose *aim) {
    const uint32_t first_range = sine_between(centre, end);
    const int32_t share_q30 =
        slp_scale(SLP_ONE_Q30, first_range, first_range + sine_between(aim, centre));
    int32_t first[3];
    int32_t both[3];
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        first[axis] = slp_mul_q30(aim->sight.axis[axis], share_q30);
        both[axis] = first[axis] + slp_mul_q30(end->sight.axis[axis], SLP_ONE_Q30 - share_q30);
    }
    const int32_t ranges_q30 = 8 * (int32_t)slp_length(both);
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        const int32_t bulge = slp_mul_q30(centre->sight.axis[axis], ranges_q30) - both[axis];
        const int32_t way =
            (both[axis] - (2 * first[axis])) + slp_mul_q30(2 * bulge, SLP_ONE_Q30 - gone_q30);
        first[axis] += slp_mul_q30(way, gone_q30);
    }
    (void)slp_direction_from(first, &aim->sight);
}

/* The line of sight at a time in an observation. */
static void aim_at(const slp_problem *problem, const slp_entry *entry, int32_t time_ms,
                   slp_pose *aim) {
    const slp_window *window = &problem->windows[entry->window];
    const uint32_t end_piece = slp_end_track_piece(problem, window);
    const uint32_t gone_ms = (uint32_t)(time_ms - entry->start_ms);
    slp_pose_at(problem, window, time_ms, aim);
    if ((end_piece != 0U) && (gone_ms != 0U)) {
        slp_pose end;
        slp_pose centre;
        slp_track_pose(problem, window, end_piece, time_ms, &end);
        slp_track_pose(problem, window, 2U * end_piece, time_ms, &centre);
        aim_along(&centre, &end, slp_scale(SLP_ONE_Q30, gone_ms, (uint32_t)window->duration_ms),
                  aim);
    }
}

void slp_planned_pointing(const slp_problem *problem, const slp_plan *plan,
                          slp_direction *planned) {
    *planned = problem->pointing;
    if ((problem->off_plan != 0U) || !slp_plan_is_under_way(problem, plan)) {
        return;
    }
    const slp_entry *entry = plan->entries;
    const int32_t into_ms = problem->now_ms - slp_entry_begin_ms(problem, entry);
    const int32_t left_ms = entry->slew_ms - into_ms;
    slp_pose aim;
    aim_at(problem, entry,
           slp_min(slp_max(entry->start_ms, problem->now_ms), slp_entry_end_ms(problem, entry)),
           &aim);
    if (left_ms <= 0) {
        *planned = aim.sight;
    } else {
        /* Twice the angles, at an acceleration of 1: speeding up, coasting, and slowing down. */
        const int32_t ramp_ms = slp_max(slp_torque_ms(&problem->agility, entry->slew_ms) / 2, 1);
        const int32_t nearer_ms = slp_min(into_ms, left_ms);
        const int32_t driven_ms = slp_min(nearer_ms, ramp_ms);
        const int32_t coast_ms = entry->slew_ms - ramp_ms;
        const int32_t spread_ms = (2 * nearer_ms) - driven_ms;
        const int64_t whole = 2 * (int64_t)ramp_ms * coast_ms;
        const int64_t from_nearer = (int64_t)driven_ms * spread_ms;
        go_along_arc(planned, &aim.sight,
                     (into_ms <= left_ms) ? from_nearer : (whole - from_nearer), whole);
    }
}

bool slp_pointing_is_planned(const slp_problem *problem, const slp_plan *plan,
                             const slp_direction *pointing, int32_t tolerance_udeg) {
    const int32_t most_udeg =
        (tolerance_udeg == 0) ? DEFAULT_TOLERANCE_UDEG : slp_max(tolerance_udeg, 0);
    slp_direction planned;
    slp_planned_pointing(problem, plan, &planned);
    return (problem->off_plan == 0U) &&
           (slp_distance(planned.axis, pointing->axis) <=
            (uint32_t)slp_mul_q16_held((uint32_t)most_udeg, CHORD_Q27_PER_UDEG_Q16, SLP_UNIT));
}
