#include "search/auto/candidates.h"

#define WINDOWS_WEIGHED 96U
#define NEIGHBOURS_SEARCHED 24U
#define LONGEST_FADE_PERIODS 24
#define COARSE_BUCKETS 64

int32_t slp_draw(slp_random *random, int32_t least, int32_t most) {
    return least + (int32_t)slp_random_below(random, (uint32_t)(most - least) + 1U);
}

static SLP_ONE_COPY uint32_t rate_q16(int32_t points, int64_t share, int64_t whole) {
    const uint64_t rate = slp_divide(((uint64_t)points << 8) * (uint64_t)share, (uint64_t)whole)
                          << 8;
    return (rate < (uint64_t)INT32_MAX) ? (uint32_t)rate : (uint32_t)INT32_MAX;
}

/* Whether the target has a visit in view of this window, just outside the segment. Visiting it
 * again would settle nothing between passes. */
static bool is_visited_nearby(const slp_segment *segment, const slp_window *window) {
    const slp_tour *tour = segment->tour;
    const uint32_t stop = tour->cursor + segment->count;
    bool visited = false;
    for (uint32_t i = tour->cursor; (i > 0U) && ((tour->cursor - i) < NEIGHBOURS_SEARCHED) &&
                                    (tour->visits[i - 1U].start_ms >= window->open_ms);
         i--) {
        visited = visited || (slp_tour_window(tour, i - 1U)->target == window->target);
    }
    for (uint32_t i = stop; (i < tour->count) && ((i - stop) < NEIGHBOURS_SEARCHED) &&
                            (tour->visits[i].start_ms < window->close_ms);
         i++) {
        visited = visited || (slp_tour_window(tour, i)->target == window->target);
    }
    return visited;
}

/* Fills in the window's times and points. False if it is of no use. */
static bool appraise(const slp_candidates *candidates, uint32_t index, int32_t now_ms,
                     slp_candidate *candidate) {
    const slp_segment *segment = candidates->incumbent->segment;
    slp_tour *tour = segment->tour;
    const slp_window *window = &tour->problem->windows[index];
    const slp_weights *weights = &candidates->weights;
    candidate->window = (uint16_t)index;
    candidate->duration_ms = window->duration_ms;
    candidate->first_start_ms = window->first_start_ms;
    candidate->last_start_ms =
        slp_min(window->last_start_ms, segment->deadline_ms - window->duration_ms);
    if ((candidate->last_start_ms < slp_max(now_ms, window->first_start_ms)) ||
        tour->demands[window->target].held) {
        return false;
    }
    const bool repeats = slp_segment_repeats(segment, window->target);
    const int32_t points =
        slp_priced(tour, window, slp_window_reward(tour->problem, window), repeats);
    candidate->points =
        points - weights->visit_charge - slp_charge(weights->imaging_q16, window->duration_ms);
    tour->work++;
    /* The charges are only a guess, so they do not rule out a window that comes close. */
    return (points > 0) && (candidate->points >= (-points / 2)) &&
           !(repeats && is_visited_nearby(segment, window));
}

/* The points for each period that the segment's poorest visit earns. */
static int32_t least_density(const slp_incumbent *incumbent) {
    const slp_tour *tour = incumbent->segment->tour;
    const slp_scales *scales = &tour->scales;
    int32_t least = scales->points;
    for (uint32_t i = 0U; i < incumbent->segment->count; i++) {
        const int32_t busy_ms =
            slp_tour_window(tour, tour->cursor + i)->duration_ms + scales->overhead_ms;
        const int32_t density = slp_scale(slp_max(incumbent->junctions[i].points, 0),
                                          (uint32_t)scales->period_ms, (uint32_t)busy_ms);
        least = (i == 0U) ? density : slp_min(least, density);
    }
    return slp_min(least, SLP_POINTS);
}

/* A store costs the slope of its barrier; or, where it is all but spent, about what its poorest
 * use earns. */
static void price_resources(slp_candidates *candidates) {
    const slp_incumbent *incumbent = candidates->incumbent;
    const slp_tour *tour = incumbent->segment->tour;
    slp_weights *weights = &candidates->weights;
    weights->visit_charge = (slp_tour_room(tour) <= 0) ? incumbent->segment->cap_points : 0;
    weights->tight = false;
    weights->imaging_q16 = 0U;
    weights->slewing_q16 = 0U;
    /* Now and then the stores are free, for what fits in the little that is left. */
    const bool free = slp_random_below(&candidates->random, SLP_FREE_STORES_ONE_IN) == 0U;
    for (uint32_t i = 0U; i < (uint32_t)SLP_STORES; i++) {
        const slp_store *store = &tour->problem->model.stores[i];
        const int64_t use = tour->scales.use[i];
        if ((use != 0) && !free) {
            const int64_t spare = (incumbent->spare.of[i] > 0) ? incumbent->spare.of[i] : 0;
            const uint64_t uses_q4 =
                slp_divide((uint64_t)spare + (uint64_t)use, ((uint64_t)use >> 4) + 1U);
            int32_t price =
                (int32_t)slp_divide(23U * (uint64_t)tour->pricing.barrier_points, uses_q4 + 1U);
            if (spare < (2 * use)) {
                price = slp_max(price, least_density(incumbent));
                weights->tight = true;
            }
            price = slp_percent(price, slp_draw(&candidates->random, SLP_LEAST_STORE_PRICE_PCT,
                                                SLP_MOST_STORE_PRICE_PCT));
            weights->imaging_q16 += rate_q16(price, store->imaging_flow, use);
            weights->slewing_q16 += rate_q16(price, store->slew_flow, use);
        }
    }
    weights->visit_charge += slp_charge(weights->slewing_q16, tour->problem->model.settle_ms);
}

/* The price of time is the points on offer, over the time that they would take plus twice the time
 * that there is: near the mean rate in a crowded pass, and near nothing in an empty one. */
void slp_candidates_begin(slp_candidates *candidates, int32_t now_ms) {
    const slp_segment *segment = candidates->incumbent->segment;
    const slp_problem *problem = segment->tour->problem;
    const slp_scales *scales = &segment->tour->scales;
    const uint32_t first_in_order = candidates->next_in_order;
    slp_weights *weights = &candidates->weights;
    int32_t offered = 0;
    int64_t needed_ms = 1;
    int32_t closed_ms = now_ms;
    int32_t longest_ms = 0;
    uint32_t weighed = 0U;
    price_resources(candidates);
    const bool often = weights->tight || (scales->usable <= SLP_SMALL_PROBLEM);
    weights->delays =
        slp_rewards_vary(problem) || (segment->tour->pricing.shortest_ms != 0) ||
        (slp_random_below(&candidates->random, often ? SLP_TIGHT_DELAYS : SLP_DELAYS_ONE_IN) == 0U);
    while ((weighed < WINDOWS_WEIGHED) &&
           (slp_candidates_next_opening(candidates) <
            ((weighed == 0U) ? INT32_MAX : (closed_ms + (SLP_GAP_PERIODS * scales->period_ms))))) {
        slp_candidate candidate;
        if (appraise(candidates, candidates->order[candidates->next_in_order], now_ms,
                     &candidate)) {
            const int32_t close_ms = candidate.last_start_ms + candidate.duration_ms;
            const int32_t more_ms = close_ms - slp_max(closed_ms, candidate.first_start_ms);
            const int32_t points =
                candidate.points -
                slp_charge(weights->slewing_q16, scales->overhead_ms - problem->model.settle_ms);
            if (points > 0) {
                offered += slp_min(points, 8 * scales->points);
                needed_ms += candidate.duration_ms + scales->overhead_ms;
            }
            needed_ms += 2 * (int64_t)slp_max(more_ms, 0);
            closed_ms = slp_max(closed_ms, close_ms);
            longest_ms = slp_max(longest_ms, candidate.last_start_ms - candidate.first_start_ms);
            weighed++;
        }
        candidates->next_in_order++;
    }
    const int32_t window_ms = slp_max(
        slp_min(scales->window_ms, LONGEST_FADE_PERIODS * scales->period_ms), scales->period_ms);
    slp_random *random = &candidates->random;
    weights->time_q16 = rate_q16(
        offered,
        slp_draw(random, SLP_LEAST_TIME_PRICE_PCT, SLP_LEAST_TIME_PRICE_PCT + SLP_TIME_PRICE_RANGE),
        100 * needed_ms);
    weights->fade_ms =
        slp_percent(window_ms, slp_draw(random, SLP_LEAST_FADE_PCT, 2 * SLP_LEAST_FADE_PCT)) + 512;
    weights->per_fade_q32 = UINT32_MAX / (uint32_t)weights->fade_ms;
    weights->bucket_ms =
        slp_max(slp_percent(scales->period_ms, SLP_BUCKET_PCT + slp_draw(random, -2, 2)),
                weights->delays ? slp_draw(random, 0, longest_ms / COARSE_BUCKETS) : 0) +
        2;
    candidates->next_in_order = first_in_order;
    candidates->count = 0U;
    candidates->open = 0U;
    candidates->last_bit = 0U;
    (void)memset(candidates->holders, 0xFF, sizeof(candidates->holders));
}

int32_t slp_candidates_next_opening(const slp_candidates *candidates) {
    const slp_segment *segment = candidates->incumbent->segment;
    const slp_problem *problem = segment->tour->problem;
    int32_t open_ms = INT32_MAX;
    if (candidates->next_in_order < problem->window_count) {
        open_ms = problem->windows[candidates->order[candidates->next_in_order]].open_ms;
    }
    return (open_ms < segment->deadline_ms) ? open_ms : INT32_MAX;
}

uint64_t slp_candidates_bit(const slp_candidates *candidates, uint32_t target) {
    uint64_t bit = 1U;
    for (uint32_t i = 0U; (i < SLP_TARGET_BITS) && (candidates->holders[i] != target); i++) {
        bit <<= 1;
    }
    return bit;
}

/* Gives the target the bit that has been out of use the longest. */
static uint64_t take_bit(slp_candidates *candidates, uint32_t target) {
    slp_incumbent *incumbent = candidates->incumbent;
    const uint32_t place = slp_segment_find(incumbent->segment, target);
    uint64_t bit = 0U;
    do {
        candidates->last_bit = (candidates->last_bit + 1U) % SLP_TARGET_BITS;
        bit = (uint64_t)1U << candidates->last_bit;
    } while ((candidates->open & bit) != 0U);
    candidates->holders[candidates->last_bit] = (uint16_t)target;
    for (uint32_t i = incumbent->first; i < incumbent->linked; i++) {
        incumbent->junctions[i].bit &= ~bit;
    }
    if (place < incumbent->segment->count) {
        incumbent->junctions[place].bit = bit;
        incumbent->linked = (place < incumbent->linked) ? incumbent->linked : (place + 1U);
    }
    return bit;
}

/* A target that the segment visits is likely to be had later. One that it leaves out is less so. */
static void set_surplus(slp_candidates *candidates, slp_candidate *candidate, uint32_t place) {
    const slp_weights *weights = &candidates->weights;
    const slp_segment *segment = candidates->incumbent->segment;
    const slp_tour *tour = segment->tour;
    const bool visited = place < segment->count;
    const int32_t slew_ms = tour->scales.overhead_ms - tour->problem->model.settle_ms;
    const int32_t busy_ms = candidate->duration_ms + tour->problem->model.settle_ms +
                            slp_percent(slew_ms, SLP_SLEW_PCT);
    const int32_t share = (visited ? SLP_PLANNED_SHARE_PCT : SLP_UNPLANNED_SHARE_PCT) +
                          slp_draw(&candidates->random, 0, SLP_SHARE_NOISE_PCT);
    candidate->surplus = candidate->points - slp_charge(weights->time_q16, busy_ms) -
                         slp_charge(weights->slewing_q16, slew_ms);
    candidate->at_stake = slp_percent(slp_max(candidate->surplus, 0), share);
    candidate->fade_q16 =
        (int32_t)(((uint64_t)(uint32_t)candidate->at_stake * weights->per_fade_q32) >> 16);
}

/* Brings the candidate to the bucket that begins at `now_ms`. */
static void bring_to(const slp_candidates *candidates, slp_candidate *candidate, int32_t now_ms) {
    const slp_weights *weights = &candidates->weights;
    const slp_tour *tour = candidates->incumbent->segment->tour;
    const int32_t left_ms = candidate->last_start_ms - now_ms;
    const int32_t then_ms = left_ms - (SLP_HORIZON * weights->bucket_ms);
    const bool fades = slp_within(then_ms, 0, weights->fade_ms);
    const uint32_t fade_q16 = fades ? (uint32_t)candidate->fade_q16 : 0U;
    candidate->opportunity =
        (then_ms > weights->fade_ms) ? candidate->at_stake : slp_charge(fade_q16, left_ms);
    candidate->fading = slp_charge(fade_q16, weights->bucket_ms);
    slp_sight_line_at(&candidate->line,
                      slp_max(now_ms + tour->scales.overhead_ms, candidate->first_start_ms),
                      candidate->arrival);
}

uint64_t slp_candidates_admit(slp_candidates *candidates, int32_t now_ms) {
    const slp_segment *segment = candidates->incumbent->segment;
    slp_tour *tour = segment->tour;
    const uint32_t index = candidates->order[candidates->next_in_order];
    const slp_window *window = &tour->problem->windows[index];
    slp_candidate candidate;
    uint64_t reused = 0U;
    uint32_t place = candidates->count;
    candidates->next_in_order++;
    if (!appraise(candidates, index, now_ms, &candidate)) {
        return 0U;
    }
    set_surplus(candidates, &candidate, slp_segment_find(segment, window->target));
    tour->work += 5U;
    if (place == SLP_SLOTS) {
        place = 0U;
        for (uint32_t i = 1U; i < SLP_SLOTS; i++) {
            place = (candidates->list[i].surplus < candidates->list[place].surplus) ? i : place;
        }
        if (candidates->list[place].surplus >= candidate.surplus) {
            return 0U;
        }
        candidates->list[place] = candidates->list[SLP_SLOTS - 1U];
        candidates->count--;
    }
    candidate.bit = slp_candidates_bit(candidates, window->target);
    candidates->open = 0U;
    for (uint32_t i = 0U; i < candidates->count; i++) {
        slp_candidate *other = &candidates->list[i];
        candidates->open |= other->bit;
        /* A target's opportunity counts once, however many of its windows are open. */
        if (other->bit == candidate.bit) {
            other->at_stake = 0;
            other->fade_q16 = 0;
            bring_to(candidates, other, now_ms);
        }
    }
    if (candidate.bit == 0U) {
        reused = take_bit(candidates, window->target);
        candidate.bit = reused;
    }
    candidate.fresh = true;
    slp_sight_line_fit(&candidate.line, tour->problem, window,
                       now_ms + (tour->scales.overhead_ms / 2));
    bring_to(candidates, &candidate, now_ms);
    candidates->open |= candidate.bit;
    candidates->list[candidates->count] = candidate;
    candidates->count++;
    return reused;
}

void slp_candidates_advance(slp_candidates *candidates, int32_t now_ms) {
    slp_tour *tour = candidates->incumbent->segment->tour;
    const int32_t ready_ms = now_ms + tour->problem->model.settle_ms;
    const int32_t arrival_ms = now_ms + tour->scales.overhead_ms;
    const int32_t span_ms = 1 << SLP_DRIFT_SHIFT;
    tour->work += candidates->count / 6U;
    candidates->open = 0U;
    for (uint32_t left = candidates->count; left > 0U; left--) {
        slp_candidate *candidate = &candidates->list[left - 1U];
        if (candidate->last_start_ms < ready_ms) {
            candidates->count--;
            *candidate = candidates->list[candidates->count];
        } else {
            const int32_t fitted_until_ms = candidate->line.time_ms + span_ms;
            candidates->open |= candidate->bit;
            candidate->fresh = false;
            if (slp_min(arrival_ms, candidate->last_start_ms) > fitted_until_ms) {
                slp_sight_line_fit(&candidate->line, tour->problem,
                                   &tour->problem->windows[candidate->window], arrival_ms);
                tour->work++;
            }
            bring_to(candidates, candidate, now_ms);
        }
    }
}
