#include "search/auto/reroute.h"

#define RUNNING INT32_MIN
#define HORIZON_BUCKETS 3 /* an opportunity that ends this soon is not counted */

/* The opportunity cost of a label's targets at the bucket in hand, and its fall for each bucket. */
typedef struct opportunity {
    int32_t cost;
    int32_t fading;
} opportunity;

static const slp_segment *segment_of(const slp_beam *beam) {
    return beam->incumbent.segment;
}

static slp_bucket *bucket_ahead(slp_beam *beam, uint32_t ahead) {
    return &beam->buckets[(beam->bucket_count + ahead) % SLP_BUCKETS];
}

static void pose_of(const slp_beam *beam, uint32_t number, slp_pose *pose) {
    const slp_segment *segment = segment_of(beam);
    const slp_problem *problem = segment->tour->problem;
    const slp_leg *leg = &beam->legs[number];
    if (number == 0U) {
        *pose = segment->from;
    } else {
        slp_end_pose(problem, &problem->windows[leg->window], leg->start_ms, pose);
    }
}

/* Times the label's last observation exactly, and makes it a leg. False if it does not fit. */
static bool time_label(slp_beam *beam, slp_label *label) {
    const slp_segment *segment = segment_of(beam);
    const slp_weights *weights = &beam->candidates.weights;
    slp_tour *tour = segment->tour;
    const slp_problem *problem = tour->problem;
    const slp_window *window = &problem->windows[label->window];
    const int32_t aim_ms = label->end_ms - window->duration_ms;
    slp_pose from;
    slp_fit fit;
    pose_of(beam, label->leg, &from);
    const bool delayed = label->stage == (uint8_t)SLP_DELAYED;
    const slp_effort effort = {(delayed || (aim_ms <= window->first_start_ms))
                                   ? 0
                                   : (aim_ms - from.time_ms - problem->model.settle_ms),
                               delayed ? 0 : (tour->scales.period_ms / SLP_SPARES_A_PERIOD),
                               delayed ? aim_ms : 0, true};
    if (!slp_earliest_start(problem, window, &from, &effort, &fit, &tour->work) ||
        !slp_tour_spend(tour, from.time_ms, &fit.transition, window, fit.pose.time_ms,
                        &label->levels)) {
        return false;
    }
    const slp_leg leg = {fit.pose.time_ms, label->window, label->leg};
    label->points += slp_segment_points(segment, window, leg.start_ms) -
                     slp_points(&tour->scales, slp_transition_cost(problem, &fit.transition));
    label->charges +=
        slp_min(weights->visit_charge + slp_charge(weights->imaging_q16, window->duration_ms) +
                    slp_charge(weights->slewing_q16, fit.transition.slew_ms),
                SLP_POINTS);
    label->end_ms = leg.start_ms + window->duration_ms;
    label->stage = SLP_TIMED;
    label->leg = (uint16_t)beam->leg_count;
    beam->legs[beam->leg_count] = leg;
    beam->leg_count++;
    return true;
}

/* The bucket of a label that ends at `end_ms`, and in `*merit` what its `points` count there. */
SLP_INLINE slp_bucket *rank(slp_beam *beam, int32_t points, const opportunity *lost, int32_t end_ms,
                            int32_t *merit) {
    const int32_t bucket_ms = beam->candidates.weights.bucket_ms;
    const int32_t after_ms = slp_max(end_ms - beam->now_ms, bucket_ms);
    const int32_t ahead = slp_min((int32_t)slp_umul_high((uint32_t)after_ms, beam->per_bucket_q32),
                                  (int32_t)SLP_BUCKETS - 1);
    *merit = points - slp_max(lost->cost - (lost->fading * ahead), 0) -
             slp_charge(beam->lateness_q16, slp_max(after_ms - (ahead * bucket_ms), 0));
    return bucket_ahead(beam, (uint32_t)ahead);
}

static void offer(slp_beam *beam, slp_bucket *bucket, const slp_label *label) {
    slp_bucket_offer(bucket, label, beam->candidates.open, beam->size.width);
    segment_of(beam)->tour->work++;
}

static void make_child(const slp_label *label, uint32_t window, uint64_t bit, int32_t end_ms,
                       uint32_t stage, slp_label *child) {
    *child = *label;
    child->window = (uint16_t)window;
    child->count++;
    child->stage = (uint8_t)stage;
    child->end_ms = end_ms;
    child->taken |= bit;
}

/* What is known of the label that is being extended. */
typedef struct parent {
    const slp_label *label;
    opportunity lost;
    int32_t sight[3];
    int32_t ready_ms;
    int32_t points; /* less its charges */
} parent;

SLP_INLINE void try_start(slp_beam *beam, const parent *from, const slp_candidate *candidate,
                          int32_t start_ms, int32_t slew_ms, uint32_t stage) {
    const slp_label *label = from->label;
    const opportunity lost = {from->lost.cost + candidate->opportunity,
                              from->lost.fading + candidate->fading};
    const int32_t end_ms = start_ms + candidate->duration_ms;
    int32_t merit = 0;
    slp_bucket *bucket = rank(beam, from->points + candidate->points, &lost, end_ms, &merit);
    if (merit > bucket->bar) {
        const slp_agility *agility = &segment_of(beam)->tour->problem->agility;
        merit -= slp_charge(beam->torque_q16, slp_torque_ms(agility, slew_ms)) +
                 slp_charge(beam->candidates.weights.slewing_q16, slew_ms);
    }
    if (merit > bucket->bar) {
        slp_label child;
        make_child(label, candidate->window, candidate->bit, end_ms, stage, &child);
        child.merit = merit;
        beam->busy_until_ms = slp_max(beam->busy_until_ms, end_ms);
        offer(beam, bucket, &child);
    }
}

/* The slew depends on when it arrives, so its first estimate is made again for that time. */
static void try_earliest(slp_beam *beam, const parent *from, const slp_candidate *candidate,
                         int32_t rough_ms) {
    int32_t start_ms = slp_max(from->ready_ms + rough_ms, candidate->first_start_ms);
    const int32_t slew_ms =
        slp_estimate_slew_ms(&beam->estimator, from->sight, &candidate->line, start_ms);
    start_ms = slp_max(from->ready_ms + slew_ms, candidate->first_start_ms);
    if (start_ms <= (candidate->last_start_ms + (slew_ms >> 3))) {
        const slp_problem *problem = segment_of(beam)->tour->problem;
        start_ms = slp_min(start_ms, candidate->last_start_ms);
        try_start(beam, from, candidate,
                  (problem->grid_ms == 1) ? start_ms
                                          : slp_grid_up(problem, start_ms - (slew_ms >> 6)),
                  slew_ms, SLP_ESTIMATED);
    }
}

static void try_delayed(slp_beam *beam, const parent *from, const slp_candidate *candidate,
                        int32_t start_ms) {
    if (slp_within(start_ms, candidate->first_start_ms + 1, candidate->last_start_ms)) {
        const int32_t slew_ms =
            slp_estimate_slew_ms(&beam->estimator, from->sight, &candidate->line, start_ms);
        if ((from->ready_ms + slew_ms) < start_ms) {
            try_start(beam, from, candidate, start_ms, slew_ms, SLP_DELAYED);
        }
    }
}

/* Offers a child for each candidate that the label has not tried. */
static void extend(slp_beam *beam, parent *from, const slp_pose *end, bool first_time) {
    const slp_candidates *candidates = &beam->candidates;
    slp_tour *tour = segment_of(beam)->tour;
    const uint64_t taken = from->label->taken;
    const int32_t delayed_ms = slp_grid_up(tour->problem, beam->now_ms + tour->scales.overhead_ms);
    uint32_t tried = 0U;
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        from->sight[axis] = end->sight.axis[axis] >> 15;
    }
    from->points = from->label->points - from->label->charges;
    from->ready_ms = end->time_ms + tour->problem->model.settle_ms;
    uint32_t looked = 0U;
    for (uint32_t i = 0U; i < candidates->count; i++) {
        const slp_candidate *candidate = &candidates->list[i];
        if ((candidate->bit & taken) == 0U) {
            if (first_time || candidate->fresh) {
                const int32_t rough_ms =
                    slp_estimate_turn_ms(&beam->estimator, from->sight, candidate->arrival);
                const int32_t start_ms =
                    slp_max(from->ready_ms + rough_ms - (rough_ms >> SLP_ROUGH_SHIFT),
                            candidate->first_start_ms);
                const opportunity lost = {from->lost.cost + candidate->opportunity,
                                          from->lost.fading + candidate->fading};
                int32_t merit = 0;
                const slp_bucket *bucket = rank(beam, from->points + candidate->points, &lost,
                                                start_ms + candidate->duration_ms, &merit);
                looked++;
                if (merit > bucket->bar) {
                    try_earliest(beam, from, candidate, rough_ms);
                    tried++;
                }
            }
            if (beam->delays) {
                try_delayed(beam, from, candidate, delayed_ms);
                tried++;
            }
        }
    }
    tour->work += (tried / 2U) + (looked / 6U);
}

/* Makes the follower the label's child at a visit of the segment. */
static void follow(slp_beam *beam, const slp_label *label, uint32_t place) {
    const slp_segment *segment = segment_of(beam);
    const slp_tour *tour = segment->tour;
    beam->follower.stage = SLP_EXTENDED;
    if ((place < segment->count) && (label->count < SLP_ROUTE_VISITS)) {
        const slp_visit *visit = &tour->visits[tour->cursor + place];
        const slp_window *window = slp_tour_window(tour, tour->cursor + place);
        const int32_t start_ms = beam->delays ? visit->start_ms
                                              : slp_max(label->end_ms + tour->scales.overhead_ms,
                                                        window->first_start_ms);
        make_child(label, visit->window, 0U, start_ms + window->duration_ms,
                   beam->delays ? (uint32_t)SLP_DELAYED : (uint32_t)SLP_ESTIMATED, &beam->follower);
    }
}

/* Times a label, tries to rejoin the segment from it and extends it; or lets it wait. */
static void grow(slp_beam *beam, slp_label *label, bool follows) {
    const slp_candidates *candidates = &beam->candidates;
    slp_tour *tour = segment_of(beam)->tour;
    parent from = {label, {0, 0}, {0, 0, 0}, 0, 0};
    bool fresh = beam->delays;
    if ((label->stage < (uint8_t)SLP_TIMED) && !time_label(beam, label)) {
        return;
    }
    for (uint32_t i = 0U; i < candidates->count; i++) {
        const slp_candidate *candidate = &candidates->list[i];
        fresh = fresh || candidate->fresh;
        const int32_t mask = ((candidate->bit & label->taken) != 0U) ? -1 : 0;
        from.lost.cost += candidate->opportunity & mask;
        from.lost.fading += candidate->fading & mask;
    }
    tour->work += 1U + (candidates->count / 32U);
    const bool first_time = label->stage == (uint8_t)SLP_TIMED;
    const bool due =
        follows || (label->end_ms < (beam->now_ms + (2 * candidates->weights.bucket_ms)));
    if (due && (first_time || fresh)) {
        slp_pose end;
        pose_of(beam, label->leg, &end);
        tour->work++;
        label->stage = SLP_EXTENDED;
        if (first_time && slp_incumbent_rejoin(&beam->incumbent, label, &end, &beam->best)) {
            beam->best_leg = label->leg;
            follow(beam, label, beam->best.junction);
        } else if (follows) {
            follow(beam, label, slp_incumbent_next(&beam->incumbent, label, beam->incumbent.first));
        } else {
            /* The follower stays. */
        }
        if (label->count < SLP_ROUTE_VISITS) {
            extend(beam, &from, &end, first_time);
        } else {
            beam->size.legs = 0U;
        }
    }
    if (!due) {
        beam->busy_until_ms = slp_max(beam->busy_until_ms, label->end_ms);
    }
    slp_bucket *bucket =
        rank(beam, label->points - label->charges, &from.lost, label->end_ms, &label->merit);
    if (label->merit > bucket->bar) {
        offer(beam, bucket, label);
    }
}

static void grow_follower(slp_beam *beam) {
    const slp_problem *problem = segment_of(beam)->tour->problem;
    slp_label label = beam->follower;
    beam->follower.stage = SLP_EXTENDED;
    label.taken |= slp_candidates_bit(&beam->candidates, problem->windows[label.window].target);
    grow(beam, &label, true);
}

/* Clears a bit in every label. */
static void forget(slp_beam *beam, uint64_t bit) {
    for (uint32_t i = 0U; i < SLP_BUCKETS; i++) {
        slp_bucket *bucket = &beam->buckets[i];
        for (uint32_t j = 0U; j < bucket->count; j++) {
            bucket->labels[j].taken &= ~bit;
        }
    }
    beam->follower.taken &= ~bit;
    segment_of(beam)->tour->work += beam->size.width / 4U;
}

/* Ends the run in mid-pass. The next overlaps it, so that no seam stays in one place. */
static void cut_short(slp_beam *beam) {
    const int32_t reached_ms = slp_min(beam->now_ms, segment_of(beam)->deadline_ms);
    const int32_t overlap = slp_draw(&beam->candidates.random, 0, 2 * SLP_OVERLAP_PCT);
    beam->resume_ms = reached_ms - slp_percent(slp_max(reached_ms - beam->begin_ms, 0), overlap);
}

/* How long before its window opens a candidate is listed. */
static int32_t lead_ms(const slp_beam *beam) {
    return segment_of(beam)->tour->scales.overhead_ms +
           (SLP_LEAD * beam->candidates.weights.bucket_ms);
}

static void next_bucket(slp_beam *beam) {
    const slp_segment *segment = segment_of(beam);
    const slp_tour *tour = segment->tour;
    slp_candidates *candidates = &beam->candidates;
    slp_incumbent *incumbent = &beam->incumbent;
    slp_bucket_clear(bucket_ahead(beam, 0U));
    beam->bucket_count++;
    beam->extended = 0U;
    beam->now_ms += candidates->weights.bucket_ms;
    const bool idle = (beam->busy_until_ms < (beam->now_ms - candidates->weights.bucket_ms)) &&
                      (!beam->delays || (candidates->count == 0U));
    if (idle) {
        /* Every label only waits, so nothing happens until the next window or visit. */
        const int32_t opening_ms = slp_candidates_next_opening(candidates);
        int32_t wake_ms = (opening_ms != INT32_MAX) ? (opening_ms - lead_ms(beam)) : INT32_MAX;
        if (beam->follower.stage != (uint8_t)SLP_EXTENDED) {
            wake_ms = slp_min(wake_ms, beam->follower.end_ms);
        }
        if (wake_ms == INT32_MAX) {
            beam->resume_ms = segment->deadline_ms;
            return;
        }
        if (beam->leg_count == 1U) {
            beam->begin_ms = wake_ms;
        } else if (beam->to_gap &&
                   ((wake_ms - beam->now_ms) > (SLP_GAP_PERIODS * tour->scales.period_ms))) {
            beam->resume_ms = wake_ms;
            return;
        } else {
            /* The pass goes on. */
        }
        beam->now_ms = slp_max(beam->now_ms, wake_ms);
    }
    slp_candidates_advance(candidates, beam->now_ms);
    while ((incumbent->first < segment->count) &&
           (incumbent->junctions[incumbent->first].latest_ms <
            (beam->now_ms - candidates->weights.bucket_ms))) {
        incumbent->first++;
    }
    if (beam->bucket_count >= SLP_MOST_BUCKETS) {
        cut_short(beam);
    }
}

void slp_reroute_begin(slp_beam *beam, const slp_segment *segment, const uint16_t *order,
                       uint32_t first_in_order, int32_t from_ms, uint32_t seed) {
    slp_tour *tour = segment->tour;
    slp_candidates *candidates = &beam->candidates;
    const slp_label root = {tour->levels,          0, 0, 0U, SLP_NO_INDEX, 0U, SLP_TIMED,
                            segment->from.time_ms, 0, 0U};
    const slp_rejoin none = {0U, SLP_INFEASIBLE, 0};
    candidates->incumbent = &beam->incumbent;
    candidates->order = order;
    candidates->next_in_order = first_in_order;
    slp_random_seed(&candidates->random, seed);
    beam->now_ms = slp_max(from_ms - tour->scales.period_ms, segment->from.time_ms);
    slp_incumbent_begin(&beam->incumbent, segment, false);
    slp_candidates_begin(candidates, beam->now_ms);
    beam->delays = candidates->weights.delays;
    slp_estimator_init(&beam->estimator, &tour->problem->agility);
    beam->per_bucket_q32 = (UINT32_MAX / (uint32_t)candidates->weights.bucket_ms) + 1U;
    const uint64_t torque_q16 =
        ((uint64_t)tour->problem->torque_cost_per_ms_q16 << tour->scales.reward_zeros) >> 10;
    beam->torque_q16 = (torque_q16 < UINT32_MAX) ? (uint32_t)torque_q16 : UINT32_MAX;
    beam->lateness_q16 =
        (uint32_t)slp_percent((int32_t)candidates->weights.time_q16, SLP_LATENESS_PCT);
    beam->follower = root;
    beam->follower.stage = SLP_EXTENDED;
    beam->best = none;
    beam->best_leg = 0U;
    beam->leg_count = 1U;
    beam->bucket_count = 0U;
    beam->extended = 0U;
    beam->begin_ms = beam->now_ms;
    beam->busy_until_ms = INT32_MIN;
    beam->resume_ms = RUNNING;
    for (uint32_t i = 0U; i < SLP_BUCKETS; i++) {
        slp_bucket_clear(&beam->buckets[i]);
    }
    beam->buckets[0].labels[0] = root;
    beam->buckets[0].count = 1U;
    tour->work += 24U;
}

bool slp_reroute_advance(slp_beam *beam) {
    slp_tour *tour = segment_of(beam)->tour;
    slp_candidates *candidates = &beam->candidates;
    const uint32_t until = tour->work + SLP_MOVE_WORK;
    uint32_t steps = 0U;
    while ((beam->resume_ms == RUNNING) && ((tour->work + (steps / 4U)) < until)) {
        slp_bucket *bucket = bucket_ahead(beam, 0U);
        if (beam->leg_count >= beam->size.legs) {
            cut_short(beam);
        } else if ((beam->extended == 0U) &&
                   (slp_candidates_next_opening(candidates) <= (beam->now_ms + lead_ms(beam)))) {
            const uint64_t reused = slp_candidates_admit(candidates, beam->now_ms);
            if (reused != 0U) {
                forget(beam, reused);
            }
        } else if (beam->extended < bucket->count) {
            beam->extended++;
            grow(beam, &bucket->labels[beam->extended - 1U], false);
        } else if ((beam->follower.stage != (uint8_t)SLP_EXTENDED) &&
                   (beam->follower.end_ms < (beam->now_ms + candidates->weights.bucket_ms))) {
            grow_follower(beam);
        } else {
            next_bucket(beam);
        }
        steps++;
    }
    tour->work += steps / 4U;
    return beam->resume_ms == RUNNING;
}

int32_t slp_reroute_evaluate(const slp_beam *beam, slp_change *change) {
    const slp_segment *segment = segment_of(beam);
    uint16_t route[SLP_ROUTE_VISITS];
    uint32_t count = 0U;
    for (uint32_t leg = beam->best_leg; leg != 0U; leg = beam->legs[leg].before) {
        route[count] = (uint16_t)leg;
        count++;
    }
    slp_change_begin(change, segment);
    for (; count > 0U; count--) {
        const slp_leg *leg = &beam->legs[route[count - 1U]];
        slp_change_append(change, segment, leg->window, leg->start_ms);
    }
    const int32_t gain = slp_change_evaluate(change, segment, beam->best.junction);
    return (gain != SLP_INFEASIBLE) ? (gain + beam->best.bonus) : gain;
}
