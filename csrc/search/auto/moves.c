#include "search/auto/moves.h"

#define MOST_TOLERATED 0x10000000
#define MOST_REPLACED 2U

SLP_ONE_COPY void slp_worth_set(slp_worth *worth, uint64_t span, int32_t full) {
    uint64_t scaled = span;
    worth->shift = 0U;
    while (scaled > 0x100000U) {
        scaled >>= 1;
        worth->shift++;
    }
    worth->span = (int32_t)scaled + 1;
    worth->per_span_q30 = (1 << 30) / worth->span;
    worth->full = (span != 0U) ? full : 0;
}

static int32_t worth_of(const slp_worth *worth, int64_t spare) {
    const int64_t scaled = spare >> worth->shift;
    int32_t part_q15 = 0x8000;
    if (scaled < worth->span) {
        part_q15 = (scaled > 0) ? (((int32_t)scaled * worth->per_span_q30) >> 15) : 0;
    }
    return slp_mul_high(worth->full * 4, part_q15 * (0x10000 - part_q15));
}

void slp_visit_begin(slp_visit *visit) {
    slp_chain *chain = visit->chain;
    const uint32_t next = slp_chain_next(chain);
    visit->known = 0U;
    visit->margins = chain->nodes[chain->cursor].levels;
    visit->lacking = !slp_chain_covers(chain, slp_chain_pose(chain)->time_ms, next,
                                       slp_chain_slew_ms(chain, next), &visit->margins);
    visit->tight = false;
    for (uint32_t store = 0U; store < (uint32_t)SLP_STORES; store++) {
        const slp_worth *worth = &visit->stores[store];
        visit->tight =
            visit->tight || (worth_of(worth, visit->margins.of[store] >> 1) < worth->full);
    }
}

static void look_further(slp_visit *visit) {
    slp_chain *chain = visit->chain;
    slp_ahead *ahead = &visit->ahead[visit->known];
    const slp_pose *from = slp_chain_pose(chain);
    ahead->target = slp_chain_next(chain);
    ahead->points_before = 0;
    ahead->early.slew_ms = 0;
    if (visit->known > 0U) {
        const slp_ahead *last = &visit->ahead[visit->known - 1U];
        const slp_node *node = &chain->nodes[last->target];
        ahead->target = node->after;
        ahead->points_before =
            (last->points_before + node->points) - slp_slew_points(chain, last->early.slew_ms);
        from = &last->early.end;
    }
    ahead->standing = ahead->points_before;
    if (ahead->target != SLP_NO_INDEX) {
        const int32_t late_ms = chain->nodes[ahead->target].shot.start.time_ms;
        slp_chain_time_early(chain, from, ahead->target, &ahead->early);
        ahead->standing += worth_of(&visit->slack, late_ms - ahead->early.start.time_ms) -
                           slp_slew_points(chain, ahead->early.slew_ms);
    }
    visit->known++;
}

const slp_ahead *slp_visit_ahead(slp_visit *visit, uint32_t place) {
    while (visit->known <= place) {
        look_further(visit);
    }
    return &visit->ahead[place];
}

static bool is_loose(slp_visit *visit, uint32_t place) {
    const uint32_t target = slp_visit_ahead(visit, place)->target;
    return (target != SLP_NO_INDEX) && !slp_chain_is_pinned(visit->chain, target);
}

static void open_trial(slp_visit *visit) {
    const int64_t tolerated = slp_tolerated_loss(visit->random, visit->temperature);
    visit->tolerated = (tolerated < MOST_TOLERATED) ? (int32_t)tolerated : MOST_TOLERATED;
    visit->stolen = SLP_NO_INDEX;
    visit->trial_points[0] = 0;
    visit->chain->work++;
}

static const slp_pose *trial_end(const slp_visit *visit, uint32_t count) {
    return (count > 0U) ? &visit->trial[count - 1U].end : slp_chain_pose(visit->chain);
}

/* Makes the window trial shot number `count`. */
static bool extend(slp_visit *visit, uint32_t count, uint32_t window, const slp_pose *from) {
    slp_chain *chain = visit->chain;
    slp_shot *shot = &visit->trial[count];
    shot->window = window;
    shot->slew_ms = visit->usual_slew_ms;
    const bool fits = slp_shot_time_early(chain, from, shot);
    visit->trial_points[count + 1U] =
        (visit->trial_points[count] + chain->nodes[chain->problem->windows[window].target].points) -
        slp_slew_points(chain, shot->slew_ms);
    return fits;
}

static SLP_ONE_COPY int64_t use_of(const slp_model *model, uint32_t store, const slp_shot *shot) {
    const slp_store *flows = &model->stores[store];
    return ((int64_t)(shot->slew_ms + model->settle_ms) * flows->slew_flow) +
           ((int64_t)(shot->end.time_ms - shot->start.time_ms) * flows->imaging_flow);
}

/* The change in the worth of the stores' margins; an estimate, which takes no supply into account.
 */
static int32_t stores_gain(const slp_visit *visit, uint32_t count, uint32_t replaced,
                           int32_t stop_slew_ms) {
    const slp_model *model = &visit->chain->problem->model;
    int32_t gain = 0;
    for (uint32_t store = 0U; store < (uint32_t)SLP_STORES; store++) {
        int64_t margin = visit->margins.of[store];
        gain -= worth_of(&visit->stores[store], margin);
        margin += (int64_t)(visit->ahead[replaced].early.slew_ms - stop_slew_ms) *
                  model->stores[store].slew_flow;
        for (uint32_t i = 0U; i < SLP_REACH; i++) {
            margin += (i < replaced) ? use_of(model, store, &visit->ahead[i].early) : 0;
            margin -= (i < count) ? use_of(model, store, &visit->trial[i]) : 0;
        }
        gain += worth_of(&visit->stores[store], margin);
    }
    return gain;
}

static bool commit(slp_visit *visit, uint32_t count, uint32_t replaced, int32_t last_slew_ms,
                   uint32_t outgoing) {
    slp_chain *chain = visit->chain;
    const uint32_t stop = visit->ahead[replaced].target;
    slp_levels levels = chain->nodes[chain->cursor].levels;
    for (uint32_t i = 0U; i < count; i++) {
        slp_chain_spend(chain, trial_end(visit, i)->time_ms, &visit->trial[i], &levels);
    }
    if (!slp_chain_covers(chain, trial_end(visit, count)->time_ms, stop, last_slew_ms, &levels) ||
        ((outgoing != SLP_NO_INDEX) && !slp_chain_remove(chain, outgoing))) {
        return false;
    }
    for (uint32_t i = 0U; i < replaced; i++) {
        slp_chain_unlink(chain, visit->ahead[i].target);
    }
    for (uint32_t i = 0U; i < count; i++) {
        slp_chain_push(chain, &visit->trial[i]);
    }
    slp_chain_set_slew(chain, stop, last_slew_ms);
    for (uint32_t i = 0U; i < count; i++) {
        slp_chain_retreat(chain, true);
    }
    slp_visit_begin(visit);
    return true;
}

/* Whether the target is planned, and neither replaced by the trial nor on either side of it. */
static bool is_elsewhere(const slp_visit *visit, uint32_t target, uint32_t replaced) {
    bool elsewhere = (target != SLP_NO_INDEX) && (target != visit->chain->cursor) &&
                     slp_node_is_planned(&visit->chain->nodes[target]) &&
                     !slp_chain_is_pinned(visit->chain, target);
    for (uint32_t i = 0U; i <= replaced; i++) {
        elsewhere = elsewhere && (visit->ahead[i].target != target);
    }
    return elsewhere;
}

/* Puts the first `count` trial shots in place of `replaced` observations, if that is accepted. */
static bool close_trial(slp_visit *visit, uint32_t count, uint32_t replaced) {
    slp_chain *chain = visit->chain;
    const slp_ahead *stop = slp_visit_ahead(visit, replaced);
    const slp_pose *from = trial_end(visit, count);
    int32_t gain = visit->trial_points[count] - stop->standing;
    uint32_t outgoing = visit->stolen;
    int32_t last_slew_ms = 0;
    slp_shot early;
    early.slew_ms = 0;
    visit->tried++;
    if ((outgoing != SLP_NO_INDEX) || (((chain->count + count) - replaced) > chain->room)) {
        outgoing = (outgoing != SLP_NO_INDEX) ? outgoing : visit->victim;
        if (!is_elsewhere(visit, outgoing, replaced)) {
            return false;
        }
        gain += chain->nodes[outgoing].removal_gain;
    }
    if (stop->target != SLP_NO_INDEX) {
        const int32_t late_ms = chain->nodes[stop->target].shot.start.time_ms;
        const int32_t most_slack_ms = late_ms - from->time_ms - chain->problem->model.settle_ms;
        const bool hopeless = (count > 0U) && !visit->tight &&
                              ((gain + worth_of(&visit->slack, most_slack_ms)) < -visit->tolerated);
        last_slew_ms =
            ((most_slack_ms <= 0) || hopeless) ? -1 : slp_chain_join(chain, from, stop->target);
        if (last_slew_ms < 0) {
            return false;
        }
        slp_chain_time_early(chain, from, stop->target, &early);
        gain += worth_of(&visit->slack, late_ms - early.start.time_ms) -
                slp_slew_points(chain, early.slew_ms);
    }
    visit->gain = gain + (visit->tight ? stores_gain(visit, count, replaced, early.slew_ms) : 0);
    return (visit->gain >= -visit->tolerated) &&
           commit(visit, count, replaced, last_slew_ms, outgoing);
}

bool slp_try_removal(slp_visit *visit) {
    bool removed = false;
    if (is_loose(visit, 0U)) {
        const uint32_t target = visit->ahead[0].target;
        open_trial(visit);
        visit->gain = -SLP_MOST_GAIN;
        /* Taking a target from elsewhere can, rarely, leave a store short. */
        removed =
            visit->lacking ? slp_chain_remove(visit->chain, target) : close_trial(visit, 0U, 1U);
        visit->chain->nodes[target].removal_gain = visit->gain;
    }
    return removed;
}

void slp_try_reordering(slp_visit *visit) {
    uint32_t length = 2U + slp_random_below(visit->random, SLP_REACH - 1U);
    for (uint32_t place = 0U; place < length; place++) {
        length = is_loose(visit, place) ? length : place;
    }
    if (length < 2U) {
        return;
    }
    const uint32_t moved = 1U + slp_random_below(visit->random, length - 1U);
    const uint32_t flips = slp_random_next(visit->random);
    bool fits = true;
    open_trial(visit);
    for (uint32_t i = 0U; fits && (i < length); i++) {
        const bool reversed = (flips & ((i < moved) ? 3U : 12U)) == 0U;
        const uint32_t rotated = (i < moved) ? ((i + length) - moved) : (i - moved);
        fits = extend(visit, i, visit->ahead[reversed ? (length - 1U - i) : rotated].early.window,
                      trial_end(visit, i));
    }
    if (fits) {
        (void)close_trial(visit, length, length);
    }
}

void slp_try_window(slp_visit *visit, uint32_t window) {
    const slp_window *times = &visit->chain->problem->windows[window];
    const uint32_t target = times->target;
    slp_pose from = *slp_chain_pose(visit->chain);
    /* A store that is short now may have filled by a later start. */
    if (visit->tight && (slp_random_below(visit->random, 4U) == 0U)) {
        const uint32_t delay_ms = slp_random_below(
            visit->random, (uint32_t)(times->last_start_ms - times->first_start_ms));
        from.time_ms = slp_max(from.time_ms, times->first_start_ms + (int32_t)delay_ms);
    }
    open_trial(visit);
    if (slp_node_is_planned(&visit->chain->nodes[target])) {
        visit->stolen = target;
        /* Where slews are free, equal moves would leapfrog through the whole of a long window. */
        visit->tolerated -= (visit->chain->torque_points_per_ms_q16 == 0U) ? 1 : 0;
    }
    bool open = extend(visit, 0U, window, &from);
    for (uint32_t replaced = 0U; open && (replaced <= MOST_REPLACED); replaced++) {
        open = !close_trial(visit, 1U, replaced) && is_loose(visit, replaced);
    }
}
