#include "search/moves.h"

static int64_t worth_of(const slp_worth *worth, int32_t spare) {
    const int32_t part_q15 = (slp_min(slp_max(spare, 0), worth->span) * worth->per_span_q30) >> 15;
    return ((int64_t)worth->full * ((part_q15 * (0x10000 - part_q15)) >> 15)) >> 15;
}

static int32_t scaled_margin(const slp_worth *worth, int64_t margin) {
    const int64_t scaled = margin >> worth->shift;
    return (scaled < worth->span) ? ((scaled > 0) ? (int32_t)scaled : 0) : worth->span;
}

void slp_visit_begin(slp_visit *visit) {
    visit->known = 0U;
    visit->tight = false;
    if (visit->chain->problem->has_stores) {
        slp_chain_margins(visit->chain, &visit->margins);
        for (uint32_t store = 0U; store < (uint32_t)SLP_STORES; store++) {
            const slp_worth *worth = &visit->weather->margins[store];
            visit->tight = visit->tight ||
                           ((worth->full != 0) &&
                            (scaled_margin(worth, visit->margins.of[store] / 2) < worth->span));
        }
    }
}

static void look_further(slp_visit *visit) {
    slp_chain *chain = visit->chain;
    const slp_problem *problem = chain->problem;
    slp_ahead *ahead = &visit->ahead[visit->known];
    const slp_pose *from = &chain->nodes[chain->cursor].shot.end;
    ahead->target = slp_chain_next(chain);
    ahead->score_before = 0;
    if (visit->known > 0U) {
        const slp_ahead *last = &visit->ahead[visit->known - 1U];
        ahead->target = chain->nodes[last->target].after;
        ahead->score_before = last->score_before + problem->targets[last->target].reward -
                              slp_slew_cost(problem, last->early.slew_ms);
        from = &last->early.end;
    }
    ahead->standing = ahead->score_before;
    if (ahead->target != SLP_NO_INDEX) {
        const slp_shot *late = &chain->nodes[ahead->target].shot;
        ahead->early = *late;
        if (slp_chain_is_pinned(chain, ahead->target) ||
            !slp_shot_time_early(chain, from, &ahead->early) ||
            (ahead->early.start.time_ms > late->start.time_ms)) {
            ahead->early = *late;
        }
        ahead->standing +=
            worth_of(&visit->weather->slack, late->start.time_ms - ahead->early.start.time_ms) -
            slp_slew_cost(problem, ahead->early.slew_ms);
    }
    visit->known++;
}

const slp_ahead *slp_visit_ahead(slp_visit *visit, uint32_t place) {
    while (visit->known <= place) {
        look_further(visit);
    }
    return &visit->ahead[place];
}

/* Whether the observation at `place` exists and may be moved; ask in order. */
static bool is_loose(slp_visit *visit, uint32_t place) {
    const uint32_t target = slp_visit_ahead(visit, place)->target;
    return (target != SLP_NO_INDEX) && !slp_chain_is_pinned(visit->chain, target);
}

static const slp_pose *trial_end(const slp_visit *visit, uint32_t count) {
    return (count > 0U) ? &visit->trial[count - 1U].end
                        : &visit->chain->nodes[visit->chain->cursor].shot.end;
}

static bool extend(slp_visit *visit, uint32_t count, uint32_t window, int32_t guess_ms) {
    const slp_problem *problem = visit->chain->problem;
    slp_shot *shot = &visit->trial[count];
    shot->window = window;
    shot->slew_ms = guess_ms;
    if (!slp_shot_time_early(visit->chain, trial_end(visit, count), shot)) {
        return false;
    }
    visit->trial_score[count + 1U] = visit->trial_score[count] +
                                     slp_window_reward(problem, &problem->windows[window]) -
                                     slp_slew_cost(problem, shot->slew_ms);
    return true;
}

static int64_t margin_gain(const slp_visit *visit, uint32_t count, uint32_t replaced,
                           int32_t last_slew_ms) {
    const slp_model *model = &visit->chain->problem->model;
    int64_t slewing_ms = last_slew_ms;
    int64_t imaging_ms = 0;
    int64_t gain = 0;
    if (visit->ahead[replaced].target != SLP_NO_INDEX) {
        slewing_ms -= visit->ahead[replaced].early.slew_ms;
    }
    for (uint32_t i = 0U; i < count; i++) {
        slewing_ms += visit->trial[i].slew_ms + model->settle_ms;
        imaging_ms += visit->trial[i].end.time_ms - visit->trial[i].start.time_ms;
    }
    for (uint32_t i = 0U; i < replaced; i++) {
        const slp_shot *shot = &visit->ahead[i].early;
        slewing_ms -= shot->slew_ms + model->settle_ms;
        imaging_ms -= shot->end.time_ms - shot->start.time_ms;
    }
    for (uint32_t store = 0U; store < (uint32_t)SLP_STORES; store++) {
        const slp_worth *worth = &visit->weather->margins[store];
        const int64_t margin = visit->margins.of[store];
        const int64_t used = (slewing_ms * model->stores[store].slew_flow) +
                             (imaging_ms * model->stores[store].imaging_flow);
        gain += worth_of(worth, scaled_margin(worth, margin - used)) -
                worth_of(worth, scaled_margin(worth, margin));
    }
    return gain;
}

static bool commit(slp_visit *visit, uint32_t count, uint32_t replaced, int32_t last_slew_ms,
                   uint32_t outgoing) {
    slp_chain *chain = visit->chain;
    const uint32_t stop = visit->ahead[replaced].target;
    if (!slp_chain_stores_last(chain, chain->cursor, visit->trial, count, stop, last_slew_ms) ||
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
        slp_chain_retreat(chain);
    }
    slp_visit_begin(visit);
    return true;
}

static bool is_near(const slp_visit *visit, uint32_t target, uint32_t replaced) {
    bool near = target == visit->chain->cursor;
    for (uint32_t i = 0U; i <= replaced; i++) {
        near = near || (visit->ahead[i].target == target);
    }
    return near;
}

/* Puts the first `count` trial shots in place of `replaced` observations, if that is accepted. */
static bool close_trial(slp_visit *visit, uint32_t count, uint32_t replaced, int64_t *gain_out) {
    slp_chain *chain = visit->chain;
    const slp_problem *problem = chain->problem;
    const slp_ahead *stop = slp_visit_ahead(visit, replaced);
    const slp_pose *from = trial_end(visit, count);
    uint32_t outgoing = visit->stolen;
    int64_t gain = visit->trial_score[count] - stop->standing;
    int32_t last_slew_ms = 0;
    int32_t early_slew_ms = 0;
    visit->tried++;
    if ((outgoing == SLP_NO_INDEX) && ((chain->count + count - replaced) > visit->room)) {
        outgoing = visit->victim;
        if ((outgoing == SLP_NO_INDEX) || !slp_chain_has(chain, outgoing)) {
            return false;
        }
    }
    if (outgoing != SLP_NO_INDEX) {
        if (is_near(visit, outgoing, replaced)) {
            return false;
        }
        gain += chain->nodes[outgoing].removal_gain;
    }
    if (stop->target != SLP_NO_INDEX) {
        const slp_shot *late = &chain->nodes[stop->target].shot;
        const int32_t spare_ms = late->start.time_ms - from->time_ms - problem->model.settle_ms;
        if ((spare_ms <= 0) ||
            ((gain_out == NULL) && !visit->tight &&
             ((gain + worth_of(&visit->weather->slack, spare_ms) + visit->tolerated) < 0))) {
            return false;
        }
        last_slew_ms = slp_chain_join(chain, from, late);
        if (last_slew_ms < 0) {
            return false;
        }
        const slp_effort effort = {last_slew_ms, chain->effort.spare_ms};
        slp_fit early = {late->start, last_slew_ms};
        if (!slp_chain_is_pinned(chain, stop->target)) {
            (void)slp_earliest_start(problem, &problem->windows[late->window], from, &effort,
                                     &early, &chain->work);
        }
        early_slew_ms = early.slew_ms;
        gain += worth_of(&visit->weather->slack, late->start.time_ms - early.pose.time_ms) -
                slp_slew_cost(problem, early.slew_ms);
    }
    if (visit->tight) {
        gain += margin_gain(visit, count, replaced, early_slew_ms);
    }
    if (gain_out != NULL) {
        *gain_out = gain;
    }
    return ((gain + visit->tolerated) >= 0) &&
           commit(visit, count, replaced, last_slew_ms, outgoing);
}

static void open_trial(slp_visit *visit) {
    visit->tolerated = slp_tolerated_loss(visit->random, visit->weather->temperature);
    visit->stolen = SLP_NO_INDEX;
    visit->trial_score[0] = 0;
}

bool slp_try_removal(slp_visit *visit) {
    slp_chain *chain = visit->chain;
    if (!is_loose(visit, 0U)) {
        return false;
    }
    const uint32_t target = visit->ahead[0].target;
    int64_t gain = INT32_MIN;
    if (visit->tight && ((visit->margins.of[0] < 0) || (visit->margins.of[1] < 0)) &&
        slp_chain_remove(chain, target)) {
        slp_visit_begin(visit);
        return true;
    }
    open_trial(visit);
    const bool removed = close_trial(visit, 0U, 1U, &gain);
    chain->nodes[target].removal_gain =
        (gain < INT32_MIN) ? INT32_MIN : ((gain > INT32_MAX) ? INT32_MAX : (int32_t)gain);
    return removed;
}

static bool extend_ahead(slp_visit *visit, uint32_t count, uint32_t place, bool same_link) {
    const slp_shot *shot = &visit->ahead[place].early;
    return extend(visit, count, shot->window,
                  same_link ? shot->slew_ms : visit->weather->usual_slew_ms);
}

bool slp_try_reordering(slp_visit *visit) {
    uint32_t loose = 0U;
    while ((loose < (uint32_t)TUNE(10, 6)) && is_loose(visit, loose)) {
        loose++;
    }
    if (loose < 2U) {
        return false;
    }
    const uint32_t length = 2U + slp_random_below(visit->random, loose - 1U);
    const uint32_t cut = 1U + slp_random_below(visit->random, length - 1U);
    const uint32_t flips = slp_random_next(visit->random);
    open_trial(visit);
    for (uint32_t i = 0U; i < length; i++) {
        uint32_t place;
        bool same;
        if (i < (length - cut)) {
            const bool flip = (flips & 3U) == 0U;
            place = flip ? (length - 1U - i) : (cut + i);
            same = i > 0U;
        } else {
            const bool flip = (flips & 12U) == 0U;
            place = flip ? (length - 1U - i) : (i - (length - cut));
            same = i > (length - cut);
        }
        if (!extend_ahead(visit, i, place, same)) {
            return false;
        }
    }
    return close_trial(visit, length, length, NULL);
}

bool slp_try_window(slp_visit *visit, uint32_t window) {
    slp_chain *chain = visit->chain;
    const uint32_t target = chain->problem->windows[window].target;
    open_trial(visit);
    if (slp_chain_has(chain, target)) {
        if (slp_chain_is_pinned(chain, target) || (target == chain->cursor)) {
            return false;
        }
        visit->stolen = target;
    }
    if (!extend(visit, 0U, window, visit->weather->usual_slew_ms)) {
        return false;
    }
    for (uint32_t replaced = 0U; replaced <= (uint32_t)TUNE(11, 2); replaced++) {
        if (close_trial(visit, 1U, replaced, NULL)) {
            return true;
        }
        if (!is_loose(visit, replaced)) {
            break;
        }
    }
    return false;
}
