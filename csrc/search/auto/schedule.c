#include "search/auto/schedule.h"

#include "search/auto/estimate.h"
#include "search/auto/focus.h"
#include "search/auto/prices.h"
#include "search/auto/urgent.h"

#define MOST_COUNTED 0x40000000
#define MOST_SWEEPS_Q4 0x100000
#define CHEAP_SWEEPS 8U /* count as one toward SLP_MOST_SWEEPS */

static int32_t from_percent(uint32_t percent) {
    return (int32_t)((percent * (uint32_t)SLP_WHOLE_Q15) / 100U);
}

static int32_t held(int64_t count, int32_t most) {
    return (count < most) ? (int32_t)count : most;
}

int64_t slp_budget(const slp_job *job, const slp_scales *scales) {
    const uint32_t further =
        (scales->usable > SLP_MANY_WINDOWS) ? (scales->usable - SLP_MANY_WINDOWS) : 0U;
    const uint32_t usual = SLP_LEAST_WORK + (SLP_WORK_A_WINDOW * (scales->usable - further)) +
                           (SLP_WORK_A_FURTHER_WINDOW * further);
    return (job->budget != 0) ? job->budget : ((int64_t)usual + (int64_t)scales->more_work);
}

void slp_schedule_open(slp_schedule *schedule) {
    schedule->phase = SLP_OPEN;
    schedule->sweep_work = 0;
    schedule->draft_in = (int32_t)SLP_MOVE_WORK;
    schedule->opening_from = schedule->sweeps + SLP_SWEEPS_BETWEEN_OPENINGS;
}

static void open_round(slp_schedule *schedule) {
    schedule->sweeps = 0U;
    schedule->width_q4 = (int32_t)(SLP_LEAST_WIDTH * 16U);
    slp_schedule_open(schedule);
    schedule->opening_from = 0U;
}

/* With an antenna, passes trade their stores a little in each sweep, so a round needs many. */
static bool is_slow_to_settle(const slp_problem *problem, const slp_scales *scales) {
    return slp_has_antenna(problem) && !slp_is_small(scales);
}

/* A large budget begins with a quick round, so that a good plan is there early. With an antenna,
 * the first sweeps of a long round give a better one. */
void slp_schedule_begin(slp_schedule *schedule, const slp_job *job, const slp_scales *scales) {
    const int32_t quick = SLP_QUICK_WORK_A_WINDOW * (int32_t)scales->usable;
    if ((schedule->rounds == 0U) || (schedule->budget_left == 0)) {
        const int64_t budget = slp_budget(job, scales);
        schedule->budget_left = (budget > job->work) ? (budget - job->work) : 0;
    }
    const bool is_quick = (schedule->rounds == 0U) && ((schedule->budget_left >> 3) > quick) &&
                          !is_slow_to_settle(job->problem, scales);
    schedule->work_left = (is_quick ? quick : schedule->budget_left) + 1;
    schedule->progress_q15 = 0;
    open_round(schedule);
}

void slp_schedule_spend(slp_schedule *schedule, uint32_t work) {
    schedule->budget_left -= held(schedule->budget_left, (int32_t)work);
    schedule->sweep_work = slp_min(schedule->sweep_work + (int32_t)work, MOST_COUNTED);
    schedule->draft_in = slp_max(schedule->draft_in - (int32_t)work, 0);
}

/* Often early in an opening sweep and near the end of the budget, but never for much of the work.
 */
void slp_schedule_next_draft(slp_schedule *schedule, uint32_t visits) {
    const bool opening = schedule->phase == (uint32_t)SLP_OPEN;
    const int32_t most = opening ? schedule->sweep_work : MOST_COUNTED;
    const int32_t wait =
        (schedule->budget_left != 0) ? held(schedule->budget_left >> 1, most) : most;
    schedule->draft_in = wait + (int32_t)((4U * visits) + SLP_MOVE_WORK);
}

bool slp_schedule_is_valid(const slp_schedule *schedule) {
    return slp_up_to(schedule->budget_left, SLP_MAX_BUDGET) &&
           slp_up_to(schedule->work_left, SLP_MAX_BUDGET + 1) &&
           slp_within(schedule->sweep_work, 0, MOST_COUNTED) && (schedule->draft_in >= 0) &&
           slp_within(schedule->progress_q15, 0, SLP_WHOLE_Q15) &&
           (schedule->phase < (uint32_t)SLP_PHASES) &&
           slp_within(schedule->width_q4, 0, (int32_t)(SLP_BEAM_WIDTH * 16U));
}

/* How far the negotiation has come, Q15. */
static int32_t negotiated_q15(const slp_schedule *schedule) {
    return slp_min((schedule->progress_q15 * 100) / (int32_t)SLP_SETTLE_FROM_PCT, SLP_WHOLE_Q15);
}

/* Counts the sweep toward the round. Work that affords many sweeps is cut into equal rounds, and
 * where it affords few, the beam narrows. */
static void count_sweep(slp_schedule *schedule, const slp_tour *tour) {
    const slp_scales *scales = &tour->scales;
    const bool slow = is_slow_to_settle(tour->problem, scales);
    const int32_t widest_q4 = (int32_t)(SLP_BEAM_WIDTH * 16U);
    const int32_t wanted_q4 = (int32_t)(16U * (slow ? SLP_SENDING_SWEEPS : SLP_SWEEPS_A_ROUND));
    const uint64_t ratio_q4 =
        slp_divide((uint64_t)schedule->work_left << 4, (uint64_t)schedule->sweep_work + 1U);
    const int32_t afforded_q4 = held((int64_t)ratio_q4, MOST_SWEEPS_Q4) + 1;
    uint32_t round_q4 = 16U * (slow ? SLP_MOST_SENDING_SWEEPS : SLP_MOST_SWEEPS);
    if (!slp_is_small(scales) && (schedule->rounds > 1U)) {
        round_q4 <<= (schedule->rounds <= SLP_DOUBLINGS) ? (schedule->rounds - 1U) : SLP_DOUBLINGS;
    }
    if ((schedule->phase == (uint32_t)SLP_RETIME) || (schedule->width_q4 < widest_q4)) {
        round_q4 *= CHEAP_SWEEPS;
    }
    const int32_t rounds = slp_max(afforded_q4 / (int32_t)round_q4, 1);
    const int32_t step_q15 = ((rounds * 16 * SLP_WHOLE_Q15) / afforded_q4) + 1;
    schedule->progress_q15 = slp_min(schedule->progress_q15 + step_q15, SLP_WHOLE_Q15);
    if ((schedule->phase == (uint32_t)SLP_NEGOTIATE) || (schedule->sweeps == 0U)) {
        const int32_t width_q4 =
            (schedule->width_q4 * slp_min(afforded_q4, 4 * wanted_q4)) / wanted_q4;
        schedule->width_q4 =
            slp_min(slp_max(width_q4, (int32_t)(SLP_LEAST_WIDTH * 16U)), widest_q4);
    }
    schedule->sweeps++;
    schedule->sweep_work = 0;
}

/* No change to one segment frees a store that others have used up. So if an opening sweep leaves a
 * must out, the next two begin with the musts alone. */
static SLP_SELDOM bool clears_for_musts(const slp_schedule *schedule, const slp_tour *tour) {
    const bool opened =
        (schedule->sweeps <= 2U) ||
        ((schedule->sweeps + SLP_SWEEPS_BETWEEN_OPENINGS) <= (schedule->opening_from + 2U));
    return opened && slp_has_stores(tour->problem) && slp_tour_lacks_must(tour);
}

static uint32_t phase_of(const slp_schedule *schedule, const slp_tour *tour) {
    const slp_problem *problem = tour->problem;
    const int32_t progress_q15 = schedule->progress_q15;
    const bool vary = slp_starts_matter(problem, tour->scales.focus_ms);
    uint32_t phase = SLP_NEGOTIATE;
    if (slp_has_musts(problem) && clears_for_musts(schedule, tour)) {
        return SLP_CLEAR;
    }
    if ((vary || (problem->torque_cost_per_ms_q16 != 0U)) &&
        (progress_q15 >= from_percent(vary ? SLP_VARY_RETIME_FROM_PCT : SLP_RETIME_FROM_PCT))) {
        phase = SLP_RETIME;
    } else if (progress_q15 >= from_percent(SLP_DESCEND_FROM_PCT)) {
        phase = SLP_DESCEND;
    } else if (progress_q15 >= from_percent(SLP_SETTLE_FROM_PCT)) {
        phase = SLP_SETTLE;
    } else if ((slp_is_small(&tour->scales) ||
                (slp_has_stores(problem) && (tour->scales.long_ms != 0))) &&
               (schedule->sweeps <= 2U) && ((schedule->rounds % 2U) == 0U)) {
        phase = SLP_CLEAR;
    } else {
        /* The most of a round. */
    }
    return phase;
}

bool slp_schedule_advance(slp_schedule *schedule, slp_job *job, slp_tour *tour, bool gained) {
    const uint32_t before = schedule->phase;
    if (before == (uint32_t)SLP_NEGOTIATE) {
        const int32_t fall_q15 =
            slp_percent(negotiated_q15(schedule), SLP_FIRST_STEP_PCT - SLP_LAST_STEP_PCT);
        const int32_t step_q15 = from_percent((uint32_t)SLP_FIRST_STEP_PCT) - fall_q15;
        /* A scarce store takes most of each reward, so a smaller price moves a target. */
        slp_prices_update(tour, slp_is_scarce(&tour->scales) ? (step_q15 / 2) : step_q15);
    }
    count_sweep(schedule, tour);
    if (slp_tour_sketches(tour)) {
        open_round(schedule);
        return true;
    }
    schedule->seed = slp_random_next(&job->random);
    schedule->phase = phase_of(schedule, tour);
    if ((schedule->phase >= (uint32_t)SLP_DESCEND) && (before <= (uint32_t)SLP_NEGOTIATE)) {
        /* However few the sweeps, the tour is rid of its repeats before it is given up. */
        schedule->phase = SLP_SETTLE;
    } else if ((schedule->progress_q15 == SLP_WHOLE_Q15) && (before == schedule->phase) &&
               !gained) {
        schedule->rounds++;
        slp_schedule_begin(schedule, job, &tour->scales);
        return true;
    } else {
        /* The round goes on. */
    }
    /* A small problem has rounds enough to take each one to its own end. */
    return (schedule->phase != before) && (schedule->phase >= (uint32_t)SLP_DESCEND) &&
           !slp_is_small(&tour->scales);
}

static void set_barrier(const slp_schedule *schedule, slp_tour *tour) {
    const bool plain = ((schedule->rounds + 1U) % SLP_PLAIN_BARRIER_ONE_IN) == 0U;
    const int32_t usual = tour->scales.points;
    const int32_t first =
        plain ? slp_percent(usual, SLP_BARRIER_PCT) : (SLP_SENDING_BARRIER * usual);
    const int32_t settled_q15 =
        slp_min((slp_max(schedule->progress_q15 - from_percent(SLP_SETTLE_FROM_PCT), 0) * 100) /
                    (int32_t)(SLP_DESCEND_FROM_PCT - SLP_SETTLE_FROM_PCT),
                SLP_WHOLE_Q15);
    const uint32_t halvings_q15 = ((plain ? SLP_BARRIER_HALVINGS : SLP_SENDING_HALVINGS) *
                                   (uint32_t)negotiated_q15(schedule)) +
                                  (SLP_SETTLING_HALVINGS * (uint32_t)settled_q15);
    tour->pricing.barrier_points =
        slp_min(slp_decay(first, 2U * halvings_q15), SLP_MOST_BARRIER_POINTS);
}

/* A downlink is of use only once observations count on it, and they cannot until it is there. So a
 * round opens with every downlink that fits, and then the barrier decides which stay. */
static SLP_SELDOM void price_sending(const slp_schedule *schedule, slp_tour *tour) {
    const uint32_t phase = schedule->phase;
    const slp_problem *problem = tour->problem;
    const int32_t usual = tour->scales.points;
    const bool drains = problem->model.stores[SLP_BATTERY].capacity != 0;
    slp_pricing *pricing = &tour->pricing;
    pricing->sending_points = (usual >> SLP_GIFT_HALVINGS) + 1;
    if (tour->plan->standing.lack != 0) {
        /* Any observation would add to it. */
        pricing->shortest_ms = INT32_MAX;
        pricing->barrier_points = 0;
        pricing->sending_points = SLP_POINTS >> SLP_LACK_GIFT_HALVINGS;
        pricing->waives_costs = true;
    } else if (phase <= (uint32_t)SLP_CLEAR) {
        const slp_transition turn = {0, slp_estimate_most_torque_ms(problem), 0};
        pricing->sending_points += slp_points(&tour->scales, slp_transition_cost(problem, &turn));
        pricing->waives_costs = true;
        pricing->promises = SLP_PROMISES_FIRST;
        pricing->sketches = (schedule->rounds == 0U) && (schedule->progress_q15 == 0) &&
                            slp_has_fixed_antenna(problem) &&
                            (problem->model.final_levels[SLP_RECORDER] != 0);
        pricing->sending_points += pricing->sketches ? slp_percent(usual, SLP_SKETCH_GIFT_PCT) : 0;
    } else if (phase <= (uint32_t)SLP_SETTLE) {
        set_barrier(schedule, tour);
        pricing->offers = (phase == (uint32_t)SLP_NEGOTIATE) && slp_has_deadlines(problem);
        if (((schedule->sweeps % SLP_PROMISING_ONE_IN) == 0U) &&
            (schedule->progress_q15 < from_percent(SLP_PROMISES_UNTIL_PCT))) {
            pricing->promises = SLP_PROMISES_ANY;
        }
        pricing->sending_points = drains ? 0 : pricing->sending_points;
    } else if (slp_is_steered(problem)) {
        pricing->sending_points = 0;
        pricing->sends_soon = true;
    } else {
        /* The draft trims what has nothing to send. */
    }
}

void slp_schedule_pricing(const slp_schedule *schedule, slp_tour *tour) {
    const slp_scales *scales = &tour->scales;
    const int32_t done_q15 = negotiated_q15(schedule);
    const int32_t barrier = slp_min(slp_percent(scales->points, SLP_BARRIER_PCT), SLP_POINTS);
    slp_pricing *pricing = &tour->pricing;
    (void)memset(pricing, 0, sizeof(*pricing));
    pricing->exclusion_q15 = SLP_WHOLE_Q15;
    if (schedule->phase == (uint32_t)SLP_CLEAR) {
        pricing->shortest_ms = (scales->long_ms != 0) ? scales->long_ms : INT32_MAX;
        if (slp_has_musts(tour->problem)) {
            pricing->shortest_ms = INT32_MAX;
            pricing->noise_seed =
                (slp_is_small(scales) && (schedule->sweeps == 1U)) ? schedule->seed : 0U;
        }
    } else if (schedule->phase == (uint32_t)SLP_NEGOTIATE) {
        /* A small problem can afford so much noise that it visits every plan. */
        const int32_t noise = SLP_NOISE_PCT + (slp_is_scarce(scales) ? SLP_SCARCE_NOISE_PCT : 0) +
                              (SLP_SMALL_NOISE_PCT / ((int32_t)scales->usable + 5));
        pricing->exclusion_q15 = slp_percent((done_q15 * done_q15) >> 15, SLP_LAST_EXCLUSION_PCT);
        pricing->noise_q15 = slp_percent(SLP_WHOLE_Q15 - done_q15, noise);
        pricing->noise_seed = schedule->seed;
        if (slp_has_stores(tour->problem)) {
            pricing->barrier_points =
                slp_decay(barrier, 2U * SLP_BARRIER_HALVINGS * (uint32_t)done_q15);

            /* Noise would decide which of two close targets gets the last of a store. */
            const bool calm =
                ((schedule->rounds % 2U) == 0U) && !slp_is_small(scales) && !slp_is_scarce(scales);
            pricing->noise_q15 = calm ? 0 : pricing->noise_q15;
        }
    } else {
        /* Every reward is as it is. */
    }
    if (slp_has_antenna(tour->problem)) {
        price_sending(schedule, tour);
    }
}
