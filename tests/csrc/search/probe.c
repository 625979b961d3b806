/* Drives the parts of SLP_AUTO one at a time, in a planner that the extension module has loaded. */
#include "model/replan/packing.h"
#include "planner/workspace.h"
#include "search/auto/drop.h"
#include "search/auto/retime.h"
#include "search/auto/state.h"

static slp_tour *tour_of(slp_planner *planner) {
    return &planner->automatic.tour;
}

/* Makes the best plan the tour, with every reward as it is. */
void probe_load(slp_planner *planner) {
    const slp_pricing plain = {.exclusion_q15 = SLP_WHOLE_Q15};
    slp_tour *tour = tour_of(planner);
    tour->pricing = plain;
    slp_tour_load(tour);
}

/* Opens the segment after about `cursor` visits, and returns its count. */
uint32_t probe_open(slp_planner *planner, uint32_t cursor, uint32_t most) {
    slp_auto_scratch *scratch = planner->automatic.scratch;
    slp_tour *tour = tour_of(planner);
    slp_tour_rewind(tour);
    while (slp_tour_update_needs(tour)) {
    }
    while ((tour->cursor < cursor) && (tour->cursor < tour->count)) {
        for (uint32_t end = slp_tour_sets_end(tour, tour->cursor); tour->cursor < end;) {
            slp_tour_advance(tour);
        }
    }
    slp_segment_open(&scratch->segment, tour, most, false, &scratch->change);
    return scratch->segment.count;
}

/* Returns the gain as evaluated, and stores that which the beam predicted. */
int32_t probe_reroute(slp_planner *planner, uint32_t seed, uint32_t width, int32_t *predicted) {
    slp_auto_scratch *scratch = planner->automatic.scratch;
    const slp_beam_size size = {width, SLP_LEGS, true};
    scratch->beam.size = size;
    slp_reroute_begin(&scratch->beam, &scratch->segment, planner->job.order.windows, 0U, 0, seed);
    while (slp_reroute_advance(&scratch->beam)) {
    }
    *predicted = scratch->beam.best.points - scratch->segment.points;
    return slp_reroute_evaluate(&scratch->beam, &scratch->change);
}

int32_t probe_retime(slp_planner *planner, uint32_t seed) {
    slp_auto_scratch *scratch = planner->automatic.scratch;
    slp_random random;
    slp_random_seed(&random, seed);
    return slp_retime_evaluate(&scratch->segment, &random, &scratch->change);
}

void probe_apply(slp_planner *planner) {
    slp_change_apply(&planner->automatic.scratch->change, &planner->automatic.scratch->segment);
}

/* Drops the visit that is least missed, and returns the loss that was predicted. */
int32_t probe_drop(slp_planner *planner) {
    const slp_drop drop = slp_drop_evaluate(tour_of(planner));
    slp_drop_apply(tour_of(planner), drop.index);
    return drop.loss;
}

/* Stores each visit's window and start on the caller's clock, and returns their count. */
uint32_t probe_visits(slp_planner *planner, int64_t (*visits)[2]) {
    const slp_tour *tour = tour_of(planner);
    for (uint32_t i = 0U; i < tour->count; i++) {
        visits[i][0] = tour->visits[i].window;
        visits[i][1] = planner->problem.origin_ms + tour->visits[i].start_ms;
    }
    return tour->count;
}

/* A unit of score is 2 to this power in points. */
int32_t probe_exponent(slp_planner *planner) {
    return (int32_t)tour_of(planner)->scales.reward_zeros - (int32_t)SLP_POINTS_SHIFT;
}

int32_t probe_priced(slp_planner *planner, uint32_t window, uint16_t price_q15,
                     int32_t exclusion_q15, int32_t noise_q15, uint32_t seed, bool repeats) {
    const slp_pricing pricing = {exclusion_q15, noise_q15, seed, 0, 0};
    const slp_window *times = &planner->problem.windows[window];
    tour_of(planner)->pricing = pricing;
    tour_of(planner)->demands[times->target].price_q15 = price_q15;
    return slp_priced(tour_of(planner), times, times->first_start_ms, repeats);
}

/* The price of the first target after a sweep in which it had so many visits. */
int32_t probe_reprice(slp_planner *planner, uint16_t price_q15, uint16_t visits, int32_t step_q15) {
    slp_demand *demand = &tour_of(planner)->demands[0];
    demand->price_q15 = price_q15;
    demand->visits = visits;
    slp_prices_update(tour_of(planner), step_q15);
    return demand->price_q15;
}

/* Stores the phase, the round, the beam's width, the exclusion and the barrier. */
void probe_schedule(slp_planner *planner, int32_t settings[5]) {
    const slp_schedule *schedule = &planner->automatic.schedule;
    settings[0] = (int32_t)schedule->phase;
    settings[1] = (int32_t)schedule->rounds;
    settings[2] = schedule->width_q4 / 16;
    settings[3] = tour_of(planner)->pricing.exclusion_q15;
    settings[4] = tour_of(planner)->pricing.barrier_points;
}

/* Stores the estimated and the true slew between two windows, at shares of their lengths. */
void probe_estimate(slp_planner *planner, const uint32_t windows[2], const int32_t percents[2],
                    int32_t slews_ms[2]) {
    const slp_problem *problem = &planner->problem;
    slp_estimator estimator;
    slp_sight_line line;
    slp_pose poses[2];
    int16_t sights[2][3];
    for (uint32_t i = 0U; i < 2U; i++) {
        const slp_window *window = &problem->windows[windows[i]];
        const int32_t span_ms = window->last_start_ms - window->first_start_ms;
        slp_start_pose(problem, window, window->first_start_ms + slp_percent(span_ms, percents[i]),
                       &poses[i]);
    }
    slp_estimator_init(&estimator, &problem->agility);
    slp_estimate_direction(&poses[0], sights[0]);
    slp_sight_line_fit(&line, problem, &problem->windows[windows[1]], poses[1].time_ms - 10000);
    slp_sight_line_at(&line, poses[1].time_ms, sights[1]);
    slews_ms[0] = slp_estimate_turn_ms(&estimator, sights[0], sights[1]);
    slews_ms[1] = slp_slew_ms(&problem->agility, &poses[0].sight, &poses[1].sight);
}

/* Offers each (merit, window, taken) to one bucket, and stores the merits that it keeps. */
uint32_t probe_bucket(const int32_t (*offers)[3], uint32_t count, uint64_t open, uint32_t width,
                      int32_t *merits) {
    static slp_bucket bucket;
    slp_bucket_clear(&bucket);
    for (uint32_t i = 0U; i < count; i++) {
        const slp_label label = {.window = (uint16_t)offers[i][1], .taken = (uint64_t)offers[i][2]};
        if (offers[i][0] > bucket.bar) {
            slp_label *place = slp_bucket_admit(&bucket, offers[i][0], &label, label.window,
                                                label.taken, open, width);
            if (place != NULL) {
                *place = label;
            }
        }
    }
    (void)memmove(merits, bucket.merits, bucket.count * sizeof(int32_t));
    return bucket.count;
}

/* Inline functions, which a library does not have otherwise. */

void probe_sight_line_at(const slp_sight_line *line, int32_t time_ms, int16_t sight[3]) {
    slp_sight_line_at(line, time_ms, sight);
}

int32_t probe_turn_ms(const slp_estimator *estimator, const int16_t from[3], const int16_t to[3]) {
    return slp_estimate_turn_ms(estimator, from, to);
}

void probe_bucket_clear(slp_bucket *bucket) {
    slp_bucket_clear(bucket);
}

/* To check the layout that Python reads from the headers. */
size_t probe_planner_bytes(void) {
    return sizeof(slp_planner);
}

/* A macro that is more than a number. */
int64_t probe_most_level(void) {
    return SLP_MAX_LEVEL;
}
