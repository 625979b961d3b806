#include "search/auto/anneal.h"

#define WORK_A_MOVE 400U
#define REORDERINGS 7U
#define WINDOWS_A_STAY 48U /* where more are open, a random sample of about so many is tried */

void slp_sweep_begin(slp_sweep *sweep) {
    sweep->admitted = 0U;
    sweep->open_count = 0U;
    sweep->position = SLP_NO_INDEX;
    sweep->tight_stays = 0U;
    sweep->victim = sweep->next_victim;
    sweep->next_victim = SLP_NO_INDEX;
}

void slp_sweep_reset(slp_sweep *sweep) {
    sweep->next_victim = SLP_NO_INDEX;
    slp_sweep_begin(sweep);
}

/* A resource is worth most while less than about two observations' use of it is to spare. */
static void weigh_resources(const slp_sweep *sweep, const slp_problem *problem,
                            const slp_scales *scales, const slp_weather *weather) {
    slp_visit *visit = sweep->visit;
    const int32_t overhead_ms = problem->model.settle_ms + scales->slew_ms;
    slp_worth_set(&visit->slack, 2U * (uint64_t)slp_period_ms(problem, scales),
                  (sweep->demand * weather->thrift_q8) / 256);
    for (uint32_t i = 0U; i < (uint32_t)SLP_STORES; i++) {
        const slp_store *store = &problem->model.stores[i];
        const int64_t use = ((int64_t)store->imaging_flow * scales->duration_ms) +
                            ((int64_t)store->slew_flow * overhead_ms);
        slp_worth_set(&visit->stores[i], (store->capacity != 0) ? (2U * (uint64_t)use) : 0U,
                      ((scales->points * weather->thrift_q8) / 42) + 1);
    }
}

/* A window that opens later than this cannot come next, even in place of the next observation. The
 * greedy sweep has nothing after that one yet, and must not look to the end of time. */
static int32_t horizon_ms(const slp_visit *visit, int32_t period_ms) {
    const slp_node *nodes = visit->chain->nodes;
    const uint32_t next = slp_chain_next(visit->chain);
    int32_t time_ms = INT32_MAX;
    if (next != SLP_NO_INDEX) {
        if (nodes[next].after != SLP_NO_INDEX) {
            time_ms = nodes[nodes[next].after].shot.end.time_ms;
        } else if (visit->temperature == 0U) {
            time_ms = nodes[next].shot.end.time_ms + period_ms;
        } else {
            /* Any window may replace the last observation. */
        }
    }
    return time_ms;
}

/* In a long window, a target could be fetched from behind the cursor again and again, and the sweep
 * would crawl through all of it. A repair has time only for what is left out. */
static bool is_settled(const slp_visit *visit, const slp_node *node, uint32_t index,
                       int32_t period_ms) {
    const slp_window *window = &visit->chain->problem->windows[index];
    return (visit->repairing && slp_node_is_planned(node)) ||
           ((node->shot.window == index) &&
            (node->shot.start.time_ms < slp_chain_pose(visit->chain)->time_ms) &&
            (((window->last_start_ms - window->first_start_ms) / SLP_LONG_WINDOW) > period_ms));
}

static void try_open_window(slp_sweep *sweep, const slp_scales *scales, int32_t period_ms) {
    slp_visit *visit = sweep->visit;
    const slp_chain *chain = visit->chain;
    const uint32_t index = sweep->open[sweep->position];
    const slp_window *window = &chain->problem->windows[index];
    const slp_node *node = &chain->nodes[window->target];
    if ((node->points == 0) || !slp_window_is_open(window, slp_chain_pose(chain)->time_ms)) {
        sweep->open_count--;
        sweep->open[sweep->position] = sweep->open[sweep->open_count];
        return;
    }
    if ((window->first_start_ms < horizon_ms(visit, period_ms)) &&
        !is_settled(visit, node, index, period_ms)) {
        /* Passing some over leaves room for those that open later. */
        if ((visit->temperature == 0U) || (slp_random_below(visit->random, 3U) != 0U)) {
            slp_try_window(visit, index);
        }
        if (!slp_node_is_planned(node)) {
            const int32_t own_ms =
                slp_max((period_ms + window->duration_ms) - scales->duration_ms, 1);
            const int32_t density = slp_scale(node->points, (uint32_t)period_ms, (uint32_t)own_ms);
            sweep->best_density = slp_min(slp_max(sweep->best_density, density), SLP_POINTS);
        }
    }
    const uint32_t stride =
        1U + slp_random_below(visit->random, 1U + (2U * (sweep->open_count / WINDOWS_A_STAY)));
    sweep->position = ((sweep->position + stride) < sweep->open_count) ? (sweep->position + stride)
                                                                       : sweep->open_count;
}

/* False once every window in reach has had its turn. */
static bool try_next_window(slp_sweep *sweep, const slp_job *job, const slp_scales *scales) {
    const slp_problem *problem = job->problem;
    const int32_t period_ms = slp_period_ms(problem, scales);
    bool more = true;
    if (sweep->position < sweep->open_count) {
        try_open_window(sweep, scales, period_ms);
    } else if ((sweep->admitted < problem->window_count) &&
               (problem->windows[job->order.windows[sweep->admitted]].open_ms <
                horizon_ms(sweep->visit, period_ms))) {
        sweep->open[sweep->open_count] = job->order.windows[sweep->admitted];
        sweep->open_count++;
        sweep->admitted++;
    } else {
        more = false;
    }
    return more;
}

/* The next victim is the observation that is least missed, give or take the temperature. */
static void leave_stay(slp_sweep *sweep) {
    slp_visit *visit = sweep->visit;
    slp_chain *chain = visit->chain;
    const uint32_t next = slp_chain_next(chain);
    const int64_t luck = slp_tolerated_loss(visit->random, visit->temperature);
    if (!slp_chain_is_pinned(chain, next) &&
        ((sweep->next_victim == SLP_NO_INDEX) || ((chain->nodes[next].removal_gain + luck) >
                                                  chain->nodes[sweep->next_victim].removal_gain))) {
        sweep->next_victim = next;
    }
    sweep->tight_stays += visit->tight ? 1U : 0U;
    sweep->demand = (sweep->demand + sweep->best_density) / 2;
    sweep->position = SLP_NO_INDEX;
    slp_chain_advance(chain, &slp_visit_ahead(visit, 0U)->early);
}

bool slp_sweep_advance(slp_sweep *sweep, slp_job *job, slp_chain *chain, const slp_scales *scales,
                       const slp_weather *weather) {
    slp_visit *visit = sweep->visit;
    bool staying = true;
    visit->chain = chain;
    visit->random = &job->random;
    visit->temperature = (uint32_t)weather->temperature;
    visit->usual_slew_ms = scales->slew_ms;
    visit->victim = sweep->victim;
    visit->tried = 0U;
    visit->repairing =
        (weather->temperature == 0) && (job->best_work == 0) && (job->plan->count != 0U);
    weigh_resources(sweep, job->problem, scales, weather);
    slp_visit_begin(visit);
    /* Across many supply spans that alone costs more than a move, which must still get on. */
    const uint32_t most_work =
        (chain->work < (WORK_A_MOVE / 2U)) ? WORK_A_MOVE : (2U * chain->work);
    if (sweep->position == SLP_NO_INDEX) {
        for (uint32_t i = 0U; !visit->repairing && (i < REORDERINGS); i++) {
            slp_try_reordering(visit);
        }
        sweep->position = slp_try_removal(visit) ? SLP_NO_INDEX : 0U;
        sweep->best_density = 0;
    }
    while (staying && (sweep->position != SLP_NO_INDEX) && (chain->work < most_work)) {
        chain->work++;
        staying = try_next_window(sweep, job, scales);
    }
    job->evaluations += (int64_t)visit->tried;
    const bool ended = !staying && (slp_chain_next(chain) == SLP_NO_INDEX);
    if (!staying && !ended) {
        leave_stay(sweep);
    }
    return !ended;
}
