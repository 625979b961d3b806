#include "executive/levels.h"

#include "attitude/sun.h"
#include "executive/filing.h"
#include "executive/legs.h"
#include "executive/measure.h"
#include "executive/transmitter.h"
#include "model/downlinks/bookings.h"
#include "model/panels/array.h"

/* A level this share of the capacity off the plan's is worth a new search. */
#define DRIFT_SHIFT 8U

#define SAMPLE_MS 2048

/* What the panels are taken to give away from home. Sampling is too dear for every tick. */
enum { AWAY_NOTHING, AWAY_PEAK, AWAY_SAMPLED };

/* What the body is doing at a time of the course. Brings `*until_ms` forward to when that ends. */
static uint32_t spent_on(const slp_executive *executive, uint32_t store, int32_t time_ms,
                         int32_t *until_ms) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_course *course = &executive->course;
    uint32_t next = 0U;
    bool turning = false;
    while ((next < course->head.duty_count) && (course->duties[next].end_ms <= time_ms)) {
        next++;
    }
    if (next < course->head.duty_count) {
        const slp_duty *duty = &course->duties[next];
        if (duty->start_ms <= time_ms) {
            *until_ms = slp_min(*until_ms, duty->end_ms);
            const bool counted = (store == (uint32_t)SLP_RECORDER) && slp_keeps_files(problem) &&
                                 slp_duty_is_sized(executive, duty);
            return (counted || slp_duty_is_downlink(duty)) ? (uint32_t)SLP_IDLE
                                                           : (uint32_t)SLP_IMAGING;
        }
        turning = duty->begin_ms <= time_ms;
        *until_ms = slp_min(*until_ms, turning ? duty->start_ms : duty->begin_ms);
    }
    /* With SLP_TRACKING every turn is paid for, and otherwise only the paper's. */
    if (slp_is_tracking(problem) && (course->head.leg_count != 0U)) {
        const slp_leg *leg = slp_leg_at(course, time_ms);
        turning = leg->law != (uint32_t)SLP_LAW_HOME;
        *until_ms = slp_min(*until_ms, leg->end_ms);
    }
    return turning ? (uint32_t)SLP_TURNING : (uint32_t)SLP_IDLE;
}

/* A downlink lasts minutes and turns slowly, so its bounds come from the pace of its aim. False,
 * with nothing stored, for any other leg. */
static SLP_OWN_FRAME bool bound_downlink(const slp_leg *leg, int32_t time_ms,
                                         slp_sun_bounds *bounds) {
    const slp_track_terms *track = &leg->terms.track;
    const bool sends =
        SLP_HAS_DOWNLINKS && (leg->law == (uint32_t)SLP_LAW_TRACK) && (track->mounted != 0U);
    if (sends) {
        slp_aim aim;
        slp_aim_on_track(&track->cubic,
                         slp_ratio((int64_t)time_ms - leg->zero_ms, 26U, track->piece_ms),
                         track->piece_ms, &aim);
        slp_bound_following(slp_aim_pace(&aim), bounds);
    }
    return sends;
}

/* For a sample that begins at a time of the course, and lies in this leg. */
static SLP_OWN_FRAME void sample_leg(const slp_problem *problem, const slp_course *course,
                                     const slp_leg *leg, int32_t time_ms, slp_sample *sample) {
    const int64_t middle_ms = slp_course_clock_ms(&course->head, time_ms + (sample->length_ms / 2));
    const int32_t accel = slp_top_accel(&problem->turn_limits);
    slp_motion body;
    slp_sun_bounds bounds;
    int32_t sun_q27[3];
    (void)slp_leg_motion(course, leg, middle_ms, &body);
    slp_sun_q27(&problem->orbit, slp_table_time_ms(&problem->orbit, middle_ms), sun_q27);
    slp_rotation_into_body(&body.attitude, sun_q27, sun_q27);
    bounds.rate =
        slp_held((int64_t)slp_size(body.rate) + slp_product(accel, SAMPLE_MS / 2, SLP_ACCEL_SHIFT));
    bounds.bend = slp_held((int64_t)accel + slp_product(bounds.rate, bounds.rate, 30U));
    bounds.doubt_ms = 0;
    (void)bound_downlink(leg, time_ms + (sample->length_ms / 2), &bounds);
    slp_take_sample(problem->array, sun_q27, &bounds, sample);
}

/* False while the body is at home. Otherwise stores what the panels give, which is nothing where
 * its attitude is not known. Brings `*until_ms` forward to when that changes. */
static bool is_away(const slp_executive *executive, uint32_t away, int32_t time_ms,
                    int32_t *until_ms, slp_sample *sample) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_course *course = &executive->course;
    const int32_t astray_ms = slp_astray_from_ms(executive);
    const int32_t back_ms = slp_course_time_ms(&course->head, executive->record.astray_ms[1]);
    const int32_t change_ms = (time_ms < astray_ms) ? astray_ms : back_ms;
    sample->mean_flow = (away == (uint32_t)AWAY_PEAK) ? problem->array->peak_flow : 0;
    sample->least_flow = sample->mean_flow;
    sample->length_ms = 0;
    *until_ms = (change_ms > time_ms) ? slp_min(*until_ms, change_ms) : *until_ms;
    if ((course->head.leg_count == 0U) || slp_within(time_ms, astray_ms, back_ms - 1)) {
        return true;
    }
    const slp_leg *leg = slp_leg_at(course, time_ms);
    *until_ms = slp_min(*until_ms, leg->end_ms);
    if ((leg->law != (uint32_t)SLP_LAW_HOME) && (away == (uint32_t)AWAY_SAMPLED)) {
        slp_sun_bounds bounds;
        const int32_t left_ms = *until_ms - time_ms;
        *until_ms = time_ms + (bound_downlink(leg, time_ms, &bounds)
                                   ? slp_sample_length_ms(&bounds, left_ms)
                                   : slp_min(left_ms, SAMPLE_MS));
        sample->length_ms = *until_ms - time_ms;
        sample_leg(problem, course, leg, time_ms, sample);
    }
    return leg->law != (uint32_t)SLP_LAW_HOME;
}

SLP_INLINE bool is_on_panels(const slp_problem *problem, uint32_t store) {
    return slp_has_panels(problem) && (store == (uint32_t)SLP_BATTERY);
}

/* What the course's downlink adds to a store's load. The stores add that of the plan's bookings, so
 * this takes it off again. Brings `*until_ms` forward to when either changes. */
static int32_t sending_load(const slp_executive *executive, uint32_t store, int32_t time_ms,
                            int32_t *until_ms) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_course_head *head = &executive->course.head;
    const slp_transmission sent = slp_transmission_at(executive, time_ms, until_ms);
    const int32_t local_ms = slp_problem_time_ms(problem, slp_course_clock_ms(head, time_ms));
    const slp_booked_load booked = slp_booked_load_at(problem, store, local_ms);
    if (booked.span.until_ms != INT32_MAX) {
        *until_ms = (int32_t)slp_hold_wide(((int64_t)time_ms + booked.span.until_ms) - local_ms,
                                           (int64_t)time_ms + 1, *until_ms);
    }
    return ((store == (uint32_t)SLP_RECORDER) ? -sent.data_flow : sent.power_flow) - booked.load;
}

/* The level of one store at `to_ms`. One that runs out stays at zero, and clears `*lasts`. */
static int64_t level_at(const slp_executive *executive, uint32_t store, uint32_t away,
                        int64_t level, int64_t from_ms, int64_t to_ms, bool *lasts) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_course *course = &executive->course;
    const int32_t last_ms = slp_course_time_ms(&course->head, to_ms);
    int32_t time_ms = slp_course_time_ms(&course->head, from_ms);
    int64_t reached = level;
    while (time_ms < last_ms) {
        slp_levels levels = {{0, 0}};
        slp_activity activity;
        uint32_t work = 0U;
        int32_t until_ms = last_ms;
        const uint32_t load = spent_on(executive, store, time_ms, &until_ms);
        const int32_t sending =
            slp_has_antenna(problem) ? sending_load(executive, store, time_ms, &until_ms) : 0;
        slp_sample sample;
        const bool is_sampled =
            is_on_panels(problem, store) && is_away(executive, away, time_ms, &until_ms, &sample);
        slp_describe_phase(
            problem, load,
            slp_problem_time_ms(problem, slp_course_clock_ms(&course->head, time_ms)),
            slp_problem_time_ms(problem, slp_course_clock_ms(&course->head, until_ms)), &activity);
        activity.itinerary.sample = is_sampled ? &sample : NULL;
        if (activity.count != 0U) {
            activity.phases[0].flows[store].load += sending;
        }
        levels.of[store] = reached;
        (void)slp_stores_spend(problem, &activity, &levels, &work);
        *lasts = *lasts && (levels.of[store] >= 0);
        reached = slp_hold_wide(levels.of[store], 0, INT64_MAX);
        time_ms = until_ms;
    }
    return reached;
}

static bool is_measured(const slp_moment *moment, uint32_t store) {
    return (moment->measured & ((uint32_t)SLP_MEASURED_BATTERY << store)) != 0U;
}

/* The level at the last replan, without the credit for a turn. */
static int64_t planned_level(const slp_executive *executive, uint32_t store) {
    return slp_flown_problem(executive)->levels.of[store] -
           ((store == (uint32_t)SLP_BATTERY) ? executive->credit : 0);
}

static int64_t tolerance_of(const slp_executive *executive, uint32_t store) {
    return (store == (uint32_t)SLP_BATTERY) ? executive->setup.battery_tolerance : 0;
}

/* Whether a measured level is off all that the course may have made of the plan's. */
static bool has_drifted(const slp_executive *executive, uint32_t store, int64_t level,
                        int64_t now_ms) {
    const slp_problem *problem = slp_flown_problem(executive);
    const int64_t leeway =
        (problem->model.stores[store].capacity >> DRIFT_SHIFT) + tolerance_of(executive, store);
    const int64_t planned = planned_level(executive, store);
    const int64_t from_ms = slp_now_clock_ms(problem);
    bool lasts = true;
    const int64_t least =
        level_at(executive, store, AWAY_NOTHING, planned, from_ms, now_ms, &lasts);
    const int64_t most = is_on_panels(problem, store) ? level_at(executive, store, AWAY_PEAK,
                                                                 planned, from_ms, now_ms, &lasts)
                                                      : least;
    return !slp_within_wide(level, least - leeway, most + leeway);
}

static bool lasts_until(const slp_executive *executive, uint32_t store, int64_t level,
                        int64_t now_ms, int64_t until_ms) {
    bool lasts = true;
    (void)level_at(executive, store, AWAY_NOTHING, level, now_ms, until_ms, &lasts);
    if (!lasts && is_on_panels(slp_flown_problem(executive), store)) {
        lasts = true;
        (void)level_at(executive, store, AWAY_SAMPLED, level, now_ms, until_ms, &lasts);
    }
    return lasts;
}

bool slp_watch_levels(const slp_executive *executive, slp_moment *moment) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_course *course = &executive->course;
    const uint32_t duties = course->head.duty_count;
    const int64_t now_ms = moment->tick->now_ms;
    const int64_t until_ms =
        (duties != 0U) ? slp_course_clock_ms(&course->head, course->duties[duties - 1U].end_ms)
                       : now_ms;
    bool lasts = true;
    for (uint32_t store = 0U; store < SLP_BUILT_STORES; store++) {
        const int64_t capacity = problem->model.stores[store].capacity;
        if (is_measured(moment, store)) {
            const int64_t level = slp_hold_wide(moment->tick->levels[store], 0, capacity);
            moment->drifted = moment->drifted || has_drifted(executive, store, level, now_ms);
            lasts = lasts_until(executive, store, level + tolerance_of(executive, store), now_ms,
                                until_ms) &&
                    lasts;
        }
    }
    return !lasts;
}

void slp_note_levels(slp_flight_record *record, const slp_moment *moment) {
    for (uint32_t store = 0U; store < SLP_BUILT_STORES; store++) {
        if (is_measured(moment, store)) {
            record->levels.of[store] = slp_hold_wide(moment->tick->levels[store], 0, SLP_MAX_LEVEL);
            record->levels_ms[store] = moment->tick->now_ms;
        }
    }
}

/* A level within tolerance of what the course has made of the plan's counts as that. */
static int64_t steadied(const slp_executive *executive, uint32_t store, int64_t level,
                        int64_t now_ms) {
    const slp_problem *problem = slp_flown_problem(executive);
    const int64_t tolerance = tolerance_of(executive, store);
    bool lasts = true;
    if ((tolerance == 0) || !executive->restart.joined) {
        return level;
    }
    const int64_t planned =
        level_at(executive, store, AWAY_SAMPLED, planned_level(executive, store),
                 slp_now_clock_ms(problem), now_ms, &lasts);
    return slp_within_wide(level, planned - tolerance, planned + tolerance) ? planned : level;
}

void slp_reckon_levels(slp_executive *executive, int64_t now_ms) {
    const slp_store *stores = slp_flown_problem(executive)->model.stores;
    slp_flight_record *record = &executive->record;
    bool lasts = true;
    for (uint32_t store = 0U; store < SLP_BUILT_STORES; store++) {
        const int64_t level = slp_hold_wide(record->levels.of[store], 0, stores[store].capacity);
        const int64_t reached = level_at(executive, store, AWAY_SAMPLED, level,
                                         record->levels_ms[store], now_ms, &lasts);
        record->levels.of[store] = steadied(executive, store, reached, now_ms);
        record->levels_ms[store] = now_ms;
    }
}

/* When the turn that is under way ends, unless the planner counts it or there is none. */
static int32_t unknown_until_ms(const slp_course *course, int32_t now_ms) {
    int32_t until_ms = now_ms;
    for (uint32_t i = 0U; i < course->head.leg_count; i++) {
        const slp_leg *leg = &course->legs[i];
        if (leg->end_ms <= now_ms) {
            /* Past. */
        } else if ((leg->law == (uint32_t)SLP_LAW_TURN_HOME) ||
                   (leg->law == (uint32_t)SLP_LAW_DIRECT_TURN)) {
            until_ms = leg->end_ms;
        } else {
            break;
        }
    }
    return until_ms;
}

void slp_credit_turn(slp_executive *executive, bool holds) {
    slp_problem *problem = slp_flown_problem(executive);
    const slp_course *course = &executive->course;
    const int64_t level = executive->record.levels.of[SLP_BATTERY];
    const int64_t now_ms = slp_now_clock_ms(problem);
    executive->credit = 0;
    if (holds && slp_has_panels(problem)) {
        const int64_t until_ms =
            slp_course_clock_ms(&course->head, unknown_until_ms(course, problem->now_ms));
        bool lasts = true;
        const int64_t counted =
            level_at(executive, SLP_BATTERY, AWAY_NOTHING, level, now_ms, until_ms, &lasts);
        const int64_t reached =
            level_at(executive, SLP_BATTERY, AWAY_SAMPLED, level, now_ms, until_ms, &lasts);
        const int64_t room = problem->model.stores[SLP_BATTERY].capacity - level;
        executive->credit = lasts ? slp_hold_wide(reached - counted, 0, room) : 0;
    }
    problem->levels.of[SLP_BATTERY] = level + executive->credit;
}
