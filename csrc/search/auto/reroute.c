/* Labels grow forward in time, a bucket after another. Only one that survives in its bucket is
 * timed exactly. One label, the elite, always follows the segment's own visits from the best rejoin
 * so far, so that gains in several places add up. */
#include "search/auto/deadlines.h"
#include "search/auto/focus.h"
#include "search/auto/linking.h"

#define RUNNING INT32_MIN /* in place of `resume_ms` */

static const slp_segment *segment_of(const slp_beam *beam) {
    return beam->incumbent.segment;
}

static bool has_elite(const slp_beam *beam) {
    return beam->elite.stage != (uint8_t)SLP_EXTENDED;
}

static void pose_of(const slp_beam *beam, uint32_t number, slp_pose *pose) {
    const slp_problem *problem = beam->tour->problem;
    const slp_node *node = &beam->nodes[number];
    if (number == 0U) {
        *pose = segment_of(beam)->from;
    } else if (slp_has_fixed_antenna(problem) && (node->window == SLP_NO_INDEX)) {
        slp_pose_at(problem, &problem->windows[beam->nodes[node->before].window], node->start_ms,
                    pose);
    } else {
        slp_end_pose(problem, &problem->windows[node->window], node->start_ms, pose);
    }
    beam->tour->work++;
}

/* How to look for the start of the label's last observation, after one that ends at `from_ms`. */
static void aim(const slp_beam *beam, const slp_label *label, int32_t from_ms, slp_effort *effort) {
    const slp_problem *problem = beam->tour->problem;
    const slp_window *window = &problem->windows[label->window];
    const int32_t start_ms = label->end_ms - window->duration_ms;
    (void)memset(effort, 0, sizeof(*effort));
    effort->every_blackout = true;
    if (label->stage == (uint8_t)SLP_DELAYED) {
        effort->not_before_ms = start_ms;
    } else {
        const slp_open_set *set =
            slp_has_stereo(problem) ? slp_views_find(&beam->views, label, window->target) : NULL;
        effort->not_before_ms = (set != NULL) ? set->starts.first_ms : window->first_start_ms;
        effort->spare_ms = beam->tour->scales.period_ms / SLP_SPARES_A_PERIOD;
        if (start_ms > effort->not_before_ms) {
            effort->guess_slew_ms = start_ms - from_ms - problem->model.settle_ms;
        }
    }
}

/* Times the label's last observation exactly, and makes it a node. False if it does not fit. */
static SLP_ONE_COPY bool time_label(slp_beam *beam, slp_label *label) {
    const slp_weights *weights = &beam->candidates.weights;
    slp_tour *tour = beam->tour;
    const slp_window *window = &tour->problem->windows[label->window];
    slp_node *node = &beam->nodes[beam->node_count];
    slp_effort effort;
    slp_pose from;
    slp_fit fit;
    pose_of(beam, label->node, &from);
    if (slp_label_sends(beam, label)) {
        return slp_linking_time(beam, label, &from);
    }
    aim(beam, label, from.time_ms, &effort);
    if (!slp_earliest_start(tour->problem, window, &from, &effort, &fit, &tour->work)) {
        return false;
    }
    const int32_t start_ms = fit.pose.time_ms;
    if (slp_has_fixed_antenna(tour->problem)) {
        slp_linking_wait(tour, &label->levels, from.time_ms, start_ms + window->duration_ms);
    }
    const int32_t cost =
        slp_tour_spend(tour, &from, &fit.transition, window, start_ms, &label->levels);
    const int32_t points = slp_segment_points(segment_of(beam), window, start_ms);
    const int32_t penalty = slp_visit_penalty(weights, window->duration_ms);
    if (cost < 0) {
        return false;
    }
    if (slp_views(tour->problem, window->target) > 1U) {
        const int32_t net_points =
            slp_net_points(weights, &tour->scales, points - penalty, window->duration_ms);
        if (!slp_views_take(&beam->views, label, start_ms, slp_later_points(net_points))) {
            return false;
        }
    }
    node->start_ms = start_ms;
    node->window = label->window;
    node->before = label->node;
    label->points += points - cost;
    if (slp_has_fixed_antenna(tour->problem)) {
        label->penalty += (weights->visit_price + slp_linking_use(tour, &label->levels)) - penalty;
    } else if (SLP_WITH_STORES != 0) {
        /* With a penalty beyond any estimate, a timed label would lose to every one that is not. */
        const int32_t slew_ms = slp_min(fit.transition.home_ms + fit.transition.slew_ms,
                                        slp_longest_estimate_ms(&beam->estimator));
        label->penalty += slp_price_of(weights->slewing_q16, slew_ms);
    } else {
        /* Slews use nothing. */
    }
    label->penalty += penalty;
    label->end_ms = start_ms + window->duration_ms;
    label->stage = SLP_TIMED;
    label->node = (uint16_t)beam->node_count;
    beam->node_count++;
    return !slp_has_delivery(tour->problem) || slp_linking_follow(beam, label);
}

/* Makes the elite the label's child at a visit of the segment. It starts as early as it can, to
 * leave room for more; but where starts were chosen, it keeps them. */
static void renew_elite(slp_beam *beam, const slp_label *label, uint32_t place) {
    const slp_tour *tour = beam->tour;
    beam->elite.stage = SLP_EXTENDED;
    beam->elite_penalty = label->penalty;
    if ((place < segment_of(beam)->count) && (label->count < SLP_ROUTE_VISITS)) {
        const slp_visit *visit = &tour->visits[tour->cursor + place];
        const slp_window *window = slp_tour_window(tour, tour->cursor + place);
        const bool keeps =
            beam->candidates.weights.delays || (slp_views(tour->problem, window->target) > 1U);
        const int32_t early_ms =
            slp_max(label->end_ms + tour->scales.overhead_ms, window->first_start_ms);
        beam->elite_place = place;
        slp_label_extend(label, visit->window,
                         (keeps ? visit->start_ms : early_ms) + window->duration_ms,
                         keeps ? (uint32_t)SLP_DELAYED : (uint32_t)SLP_EARLIEST, &beam->elite);
        if (slp_tour_sends(tour, tour->cursor + place)) {
            beam->elite.end_ms = slp_tour_end_ms(tour, tour->cursor + place);
            beam->elite.stage = SLP_HOLDING;
        }
    }
}

static bool has_fresh_candidates(const slp_candidates *candidates) {
    /* They are added at the end. */
    return (candidates->count != 0U) && candidates->list[candidates->count - 1U].fresh;
}

/* A lock with no hold after it is of no use. */
static bool rejoins(slp_beam *beam, const slp_label *label, const slp_pose *end) {
    if (slp_has_deadlines(beam->tour->problem)) {
        slp_linking_list(beam, label);
    }
    return (!slp_label_sends(beam, label) || (beam->nodes[label->node].window == SLP_NO_INDEX)) &&
           slp_incumbent_rejoin(&beam->incumbent, label, end, &beam->best);
}

/* Times a label, tries to rejoin the segment from it and extends it; or lets it wait. */
static void grow(slp_beam *beam, slp_label *label, bool is_elite) {
    const slp_candidates *candidates = &beam->candidates;
    slp_incumbent *incumbent = &beam->incumbent;
    slp_pose end;
    if ((label->stage < (uint8_t)SLP_TIMED) && !time_label(beam, label)) {
        return;
    }
    const bool first_time = label->stage == (uint8_t)SLP_TIMED;
    const bool due =
        is_elite || (label->end_ms < (candidates->now_ms + (2 * candidates->weights.bucket_ms)));
    bool extends = due && (first_time || candidates->weights.delays || (label->set_count != 0U) ||
                           has_fresh_candidates(candidates));
    if (!first_time && slp_label_owes(beam, label) && !slp_linking_is_in_time(beam, label)) {
        return;
    }
    if (extends) {
        pose_of(beam, label->node, &end);
        label->stage = SLP_EXTENDED;
        if (first_time && rejoins(beam, label, &end)) {
            beam->best_node = label->node;
            renew_elite(beam, label, beam->best.place);
        } else if (is_elite) {
            renew_elite(beam, label, slp_incumbent_next(incumbent, label, incumbent->first));
        } else {
            /* The elite stays. */
        }
    } else if (first_time) {
        beam->busy_until_ms = slp_max(beam->busy_until_ms, label->end_ms);
    } else {
        /* It waits for a window to open. */
    }
    if (label->count == SLP_ROUTE_VISITS) {
        beam->scope->nodes = extends ? 0U : beam->scope->nodes;
        extends = false;
    }
    slp_beam_extend(beam, label, extends ? &end : NULL, first_time);
}

static void grow_elite(slp_beam *beam) {
    slp_label label = beam->elite;
    const uint64_t bit = beam->incumbent.visits[beam->elite_place].bit;
    beam->elite.stage = SLP_EXTENDED;
    label.taken |= bit;
    if (bit == 0U) {
        /* Nothing marks the visit as taken, so only this keeps it from being counted again. */
        beam->incumbent.first = beam->elite_place + 1U;
    }
    grow(beam, &label, true);
}

static void admit(slp_beam *beam) {
    const uint64_t kept = ~slp_candidates_admit(&beam->candidates);
    if (kept != UINT64_MAX) {
        for (uint32_t i = 0U; i < SLP_BUCKETS; i++) {
            slp_bucket *bucket = &beam->buckets[i];
            for (uint32_t j = 0U; j < bucket->count; j++) {
                bucket->labels[j].taken &= kept;
            }
        }
        beam->elite.taken &= kept;
        beam->tour->work += beam->scope->width / 4U;
    }
}

/* Ends the run in mid-pass. The next overlaps it, so that no seam stays in one place. */
static void cut_short(slp_beam *beam) {
    const int32_t reached_ms = slp_min(beam->candidates.now_ms, segment_of(beam)->deadline_ms);
    const int32_t overlap = slp_random_within(&beam->candidates.random, 0, 2 * SLP_OVERLAP_PCT);
    beam->resume_ms = reached_ms - slp_percent(slp_max(reached_ms - beam->begin_ms, 0), overlap);
}

/* Ends a run that has nothing left before the stop. A pin is passed. Any other stop is free to move
 * in the next segment, which begins well before it. */
static void reach_stop(slp_beam *beam) {
    const slp_segment *segment = segment_of(beam);
    const slp_tour *tour = beam->tour;
    const uint32_t stop = tour->cursor + segment->count;
    if ((stop == tour->count) || slp_tour_is_pinned(tour, stop)) {
        beam->resume_ms = segment->deadline_ms + 1;
    } else if (segment->full) {
        cut_short(beam);
    } else {
        beam->resume_ms = slp_max(slp_tour_window(tour, stop)->open_ms -
                                      (SLP_GAP_PERIODS * tour->scales.period_ms),
                                  slp_segment_start_ms(segment, segment->count - 1U) + 1);
    }
}

/* How long before its window opens a candidate is listed. */
static int32_t lead_ms(const slp_beam *beam) {
    return beam->tour->scales.overhead_ms + beam->candidates.weights.bucket_ms;
}

/* Every label only waits, so nothing happens until the next window or the elite. */
static void skip_ahead(slp_beam *beam) {
    slp_candidates *candidates = &beam->candidates;
    const int32_t opening_ms = slp_candidates_next_opening(candidates);
    const int32_t wake_ms =
        slp_min((opening_ms != INT32_MAX) ? (opening_ms - lead_ms(beam)) : INT32_MAX,
                has_elite(beam) ? beam->elite.end_ms : INT32_MAX);
    if (wake_ms == INT32_MAX) {
        reach_stop(beam);
    } else if (beam->node_count == 1U) {
        candidates->now_ms = slp_max(candidates->now_ms, wake_ms);
        beam->begin_ms = candidates->now_ms;
    } else if (beam->scope->to_gap && !has_elite(beam) &&
               ((wake_ms - candidates->now_ms) >
                (SLP_GAP_PERIODS * beam->tour->scales.period_ms))) {
        beam->resume_ms = wake_ms;
    } else {
        candidates->now_ms = slp_max(candidates->now_ms, wake_ms);
    }
}

static void next_bucket(slp_beam *beam) {
    slp_candidates *candidates = &beam->candidates;
    slp_incumbent *incumbent = &beam->incumbent;
    const int32_t past_ms = candidates->now_ms;
    slp_bucket_clear(&beam->buckets[beam->in_hand]);
    beam->bucket_count++;
    beam->in_hand = beam->bucket_count % SLP_BUCKETS;
    beam->grown = 0U;
    candidates->now_ms += candidates->weights.bucket_ms;
    while ((incumbent->first < incumbent->segment->count) &&
           (incumbent->visits[incumbent->first].latest_ms < past_ms)) {
        incumbent->first++;
    }
    if ((beam->busy_until_ms < past_ms) &&
        (!candidates->weights.delays || (candidates->count == 0U))) {
        skip_ahead(beam);
    }
    slp_candidates_advance(candidates);
}

static SLP_ONE_COPY void begin_run(slp_beam *beam, const slp_segment *segment) {
    const slp_scope *scope = beam->scope;
    slp_tour *tour = segment->tour;
    slp_candidates *candidates = &beam->candidates;
    slp_label *root = &beam->buckets[0].labels[0];
    (void)memset(&beam->best, 0, offsetof(slp_beam, candidates) - offsetof(slp_beam, best));
    beam->tour = tour;
    beam->best.points = SLP_INFEASIBLE;
    beam->node_count = 1U;
    beam->begin_ms = slp_max(scope->from_ms - tour->scales.period_ms, segment->from.time_ms);
    beam->resume_ms = RUNNING;
    beam->elite.stage = SLP_EXTENDED;
    beam->incumbent.views = &beam->views;
    candidates->incumbent = &beam->incumbent;
    candidates->views = &beam->views;
    candidates->by_opening = scope->by_opening;
    candidates->next_to_open = scope->first_open;
    candidates->now_ms = beam->begin_ms;
    slp_random_seed(&candidates->random, scope->seed);
    if (slp_has_stereo(tour->problem)) {
        slp_views_begin(&beam->views, tour, scope->by_opening);
    }
    /* Where rewards vary, a push changes them in a way that a rejoin does not foresee. */
    slp_incumbent_begin(&beam->incumbent, segment,
                        slp_starts_matter(tour->problem, tour->scales.focus_ms) &&
                            (slp_random_below(&candidates->random, SLP_RIGID_ONE_IN) == 0U));
    slp_candidates_begin(candidates);
    slp_estimator_init(&beam->estimator, tour->problem);
    const slp_weights *weights = &candidates->weights;
    beam->per_bucket_q32 = (UINT32_MAX / (uint32_t)weights->bucket_ms) + 1U;
    beam->lateness =
        (slp_percent(slp_price_of(weights->time_q16, weights->bucket_ms), SLP_LATENESS_PCT) + 255) /
        256;
    for (uint32_t i = 0U; i < SLP_BUCKETS; i++) {
        slp_bucket_clear(&beam->buckets[i]);
    }
    (void)memset(root, 0, sizeof(*root));
    root->levels = tour->levels;
    root->window = SLP_NO_INDEX;
    root->stage = SLP_TIMED;
    root->end_ms = segment->from.time_ms;
    beam->buckets[0].count = 1U;
    if (slp_has_delivery(tour->problem)) {
        slp_linking_begin(beam, root);
    }
    tour->work += 24U;
}

/* One bounded move. False once the run has ended. */
static bool advance_run(slp_beam *beam) {
    slp_tour *tour = beam->tour;
    const slp_candidates *candidates = &beam->candidates;
    const uint32_t until = tour->work + SLP_MOVE_WORK;
    uint32_t steps = 0U;
    while ((beam->resume_ms == RUNNING) && ((tour->work + (steps / 4U)) < until)) {
        slp_bucket *bucket = &beam->buckets[beam->in_hand];
        if (beam->incumbent.unpushed != 0U) {
            slp_incumbent_push(&beam->incumbent);
        } else if ((beam->node_count >= beam->scope->nodes) ||
                   (beam->bucket_count >= SLP_MOST_BUCKETS)) {
            cut_short(beam);
        } else if ((beam->grown == 0U) && (slp_candidates_next_opening(candidates) <=
                                           (candidates->now_ms + lead_ms(beam)))) {
            admit(beam);
        } else if (beam->grown < bucket->count) {
            beam->grown++;
            grow(beam, &bucket->labels[beam->grown - 1U], false);
        } else if (has_elite(beam) &&
                   (beam->elite.end_ms < (candidates->now_ms + candidates->weights.bucket_ms))) {
            grow_elite(beam);
        } else {
            next_bucket(beam);
        }
        steps++;
    }
    tour->work += steps / 4U;
    return beam->resume_ms == RUNNING;
}

/* Turns the best route's links round, so that `before` leads forward. Returns its first node. */
static uint32_t reverse_route(slp_beam *beam) {
    uint32_t first = 0U;
    uint32_t node = beam->best_node;
    while (node != 0U) {
        const uint32_t before = beam->nodes[node].before;
        beam->nodes[node].before = (uint16_t)first;
        first = node;
        node = before;
    }
    return first;
}

/* A change that counts on the promised contact has the sweep go on from no later than that. */
static SLP_SELDOM void call_in_promise(slp_beam *beam, const slp_change *change) {
    slp_tour *tour = beam->tour;
    const int32_t open_ms = tour->sending.promised->open_ms;
    tour->sending.promised = NULL;
    if (slp_deadlines_points(tour, change->entries, change->count,
                             tour->cursor + segment_of(beam)->count) < 0) {
        beam->resume_ms = slp_min(beam->resume_ms, open_ms);
    }
}

/* Makes the best route a change, and returns its gain. */
static int32_t end_run(slp_beam *beam, slp_change *change) {
    const slp_segment *segment = segment_of(beam);
    const slp_tour *tour = beam->tour;
    uint32_t place = beam->best.place;
    slp_change_begin(change, segment);
    for (uint32_t i = reverse_route(beam); i != 0U; i = beam->nodes[i].before) {
        const slp_node *node = &beam->nodes[i];
        const slp_node *next = &beam->nodes[node->before];
        const bool is_hold = node->window == SLP_NO_INDEX;
        if (!is_hold && !slp_is_contact(tour->problem, &tour->problem->windows[node->window])) {
            slp_change_append(change, segment, node->window, node->start_ms, SLP_NEXT_VIEW);
        } else if (!is_hold && (node->before != 0U) && (next->window == SLP_NO_INDEX)) {
            (void)slp_change_send(change, segment, node->window, node->start_ms, next->start_ms);
        } else {
            /* A hold, which went with its lock; or a lock with no hold. */
        }
    }
    if (slp_has_fixed_antenna(tour->problem) && beam->best.yields &&
        slp_change_send(change, segment, tour->visits[tour->cursor + place].window, SLP_GO_ON,
                        slp_tour_end_ms(tour, tour->cursor + place))) {
        place++;
    }
    const int32_t gain = slp_change_evaluate(change, segment, place);
    if (slp_has_fixed_antenna(tour->problem) && (tour->sending.promised != NULL)) {
        call_in_promise(beam, change);
    }
    return (gain != SLP_INFEASIBLE) ? (gain + beam->best.barrier_gain) : gain;
}

int32_t slp_reroute_evaluate(slp_operation *operation) {
    slp_beam *beam = &operation->beam;
    int32_t gain = SLP_UNFINISHED;
    if (operation->move == 0U) {
        beam->scope = &operation->scope;
        slp_segment_open(&operation->segment, operation->tour, beam->scope->visits,
                         beam->scope->to_gap, &operation->change);
    } else if (operation->move == 1U) {
        begin_run(beam, &operation->segment);
    } else if (advance_run(beam)) {
        /* That was the move. */
    } else {
        gain = end_run(beam, &operation->change);
        operation->evaluations = beam->node_count;
        operation->resume_ms = beam->resume_ms;
    }
    return gain;
}

void slp_reroute_apply(const slp_operation *operation) {
    slp_change_apply(&operation->change, &operation->segment);
}
