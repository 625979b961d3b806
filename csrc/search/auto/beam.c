#include "search/auto/beam.h"

#include "search/auto/leaving.h"
#include "search/auto/linking.h"

#define FURTHEST_Q8 0x4000U /* buckets: a label that ends later still loses no more */

/* What is known of the label that is being extended. */
typedef struct parent {
    const slp_label *label;
    int32_t points; /* less its penalty and its opportunity cost */
    int32_t fading; /* of that cost, for each bucket */
    int32_t ready_ms;
    int32_t due_ms; /* a child must end by then, or its stereo sets cannot go on */
    int16_t sight[3];
    int16_t due_sight[3];       /* of the view that is due */
    const slp_leaving *leaving; /* only on wheels */
} parent;

void slp_label_extend(const slp_label *label, uint32_t window, int32_t end_ms, uint32_t stage,
                      slp_label *child) {
    *child = *label;
    child->window = (uint16_t)window;
    child->count++;
    child->stage = (uint8_t)stage;
    child->end_ms = end_ms;
}

/* The bucket of a label that ends at `end_ms`. Turns `*merit` from its value now to that there. */
static inline slp_bucket *bucket_for(slp_beam *beam, int32_t end_ms, int32_t fading,
                                     int32_t *merit) {
    const uint32_t after_ms = (uint32_t)slp_max(end_ms - beam->candidates.now_ms, 0);
    const uint64_t wide_q8 = ((uint64_t)after_ms * beam->per_bucket_q32) >> 24;
    const int32_t after_q8 =
        slp_max((int32_t)((wide_q8 < FURTHEST_Q8) ? wide_q8 : FURTHEST_Q8), 256);
    const int32_t ahead = slp_min(after_q8 >> 8, (int32_t)SLP_BUCKETS - 1);
    const uint32_t place = beam->in_hand + (uint32_t)ahead;
    *merit += (fading * ahead) - (beam->lateness * (after_q8 - (ahead * 256)));
    return &beam->buckets[(place < SLP_BUCKETS) ? place : (place - SLP_BUCKETS)];
}

/* The targets by which labels differ. Across passes, one whose window has closed may come again. */
static inline uint64_t compared(const slp_beam *beam) {
    return beam->scope->to_gap ? beam->candidates.open : UINT64_MAX;
}

/* Whether a child could not turn to the view that is due. It would look rich, with the points of a
 * set that it cannot complete. The table's turns are from rest to rest, and a line of sight says
 * nothing of where a strip ends. */
static SLP_ONE_COPY bool is_stranded(const slp_beam *beam, const parent *from,
                                     const slp_candidate *candidate, int32_t end_ms) {
    const slp_problem *problem = beam->tour->problem;
    int16_t sight[3];
    slp_sight_line_at(&candidate->line, end_ms, sight);
    const int32_t slew_ms = slp_estimate_turn_ms(&beam->estimator, sight, from->due_sight);
    beam->tour->work++;
    return ((end_ms + (slew_ms - (slew_ms / 8))) > from->due_ms) && !slp_is_tracking(problem) &&
           !slp_is_strip(problem, problem->windows[candidate->window].target);
}

static void try_start(slp_beam *beam, const parent *from, const slp_candidate *candidate,
                      int32_t start_ms, int32_t slew_ms, uint32_t stage) {
    const slp_problem *problem = beam->tour->problem;
    const slp_weights *weights = &beam->candidates.weights;
    const int32_t end_ms = start_ms + candidate->duration_ms;
    int32_t merit = (from->points + candidate->points) - candidate->opportunity;
    slp_bucket *bucket = bucket_for(beam, end_ms, from->fading + candidate->fading, &merit);
    if ((merit <= bucket->bar) || (end_ms > from->due_ms)) {
        return;
    }
    merit -= slp_price_of(weights->torque_q16, slp_estimate_torque_ms(&beam->estimator, slew_ms));
    merit -= slp_has_stores(problem) ? slp_price_of(weights->slewing_q16, slew_ms) : 0;
    merit -= slp_rewards_vary(problem) ? slp_candidate_loss(candidate, start_ms) : 0;
    if ((merit > bucket->bar) && ((SLP_WITH_ORDERS == 0) || (from->due_ms == INT32_MAX) ||
                                  !is_stranded(beam, from, candidate, end_ms))) {
        const uint64_t taken = from->label->taken | candidate->bit;
        slp_label *child = slp_bucket_admit(bucket, merit, from->label, candidate->window, taken,
                                            compared(beam), beam->scope->width);
        if (child != NULL) {
            slp_label_extend(from->label, candidate->window, end_ms, stage, child);
            child->taken = taken;
            beam->busy_until_ms = slp_max(beam->busy_until_ms, end_ms);
        }
        beam->tour->work++;
    }
}

static inline int32_t slew_to_ms(const slp_beam *beam, const parent *from,
                                 const slp_candidate *candidate, int32_t start_ms) {
    int16_t sight[3];
    if (SLP_HAS_WHEELS && (from->leaving != NULL)) {
        return slp_leaving_slew_ms(from->leaving, &beam->estimator, &candidate->line, start_ms);
    }
    slp_sight_line_at(&candidate->line, start_ms, sight);
    return slp_estimate_turn_ms(&beam->estimator, from->sight, sight);
}

/* The slew depends on when it arrives, so its rough estimate is made again for that time. */
static void try_earliest(slp_beam *beam, const parent *from, const slp_candidate *candidate,
                         int32_t rough_ms) {
    const int32_t arrival_ms = slp_max(from->ready_ms + rough_ms, candidate->first_start_ms);
    const int32_t slew_ms = slew_to_ms(beam, from, candidate, arrival_ms);
    const int32_t start_ms = slp_max(from->ready_ms + slew_ms, candidate->first_start_ms);

    /* The estimate may be a little long, so it gets the benefit of the doubt. */
    if (start_ms <= (candidate->last_start_ms + (slew_ms / 8))) {
        const int32_t likely_ms = slp_min(start_ms, candidate->last_start_ms);
        const slp_problem *problem = beam->tour->problem;
        try_start(beam, from, candidate,
                  (problem->grid_ms == 1) ? likely_ms
                                          : slp_grid_up(problem, likely_ms - (slew_ms / 64)),
                  slew_ms, SLP_EARLIEST);
    }
}

/* Where a slew costs something, a start moves within the bucket to where the slew is shortest. */
static void try_delayed(slp_beam *beam, const parent *from, const slp_candidate *candidate,
                        int32_t sample_ms) {
    const slp_weights *weights = &beam->candidates.weights;
    if (slp_within(sample_ms, candidate->first_start_ms + 1, candidate->last_start_ms)) {
        int32_t start_ms = sample_ms;
        if ((weights->torque_q16 | weights->slewing_q16) != 0U) {
            const int32_t span_ms =
                slp_min(weights->bucket_ms, candidate->last_start_ms - sample_ms);
            start_ms = slp_sight_line_closest_ms(&candidate->line, from->sight, sample_ms, span_ms);
            start_ms =
                (start_ms != sample_ms) ? slp_grid_up(beam->tour->problem, start_ms) : start_ms;
        }
        const int32_t slew_ms = slew_to_ms(beam, from, candidate, start_ms);
        if ((from->ready_ms + slew_ms) < start_ms) {
            try_start(beam, from, candidate, start_ms, slew_ms, SLP_DELAYED);
        }
    }
}

/* Most candidates fail on a rough slew, taken a little short. Returns how many did not. */
static uint32_t try_candidates(slp_beam *beam, const parent *from, const slp_candidate *list,
                               uint32_t count, uint64_t taken, bool first_time) {
    const slp_candidates *candidates = &beam->candidates;
    const bool delays = candidates->weights.delays;
    const int32_t delayed_ms =
        delays
            ? slp_grid_up(beam->tour->problem, candidates->now_ms + beam->tour->scales.overhead_ms)
            : 0;
    uint32_t eighths = 0U;
    for (uint32_t i = 0U; i < count; i++) {
        const slp_candidate *candidate = &list[i];
        if (((candidate->bit & taken) == 0U) && (first_time || candidate->fresh)) {
            const int32_t rough_ms =
                slp_estimate_turn_ms(&beam->estimator, from->sight, candidate->arrival);
            const int32_t start_ms =
                slp_max(from->ready_ms + (rough_ms - (rough_ms >> 3)), candidate->first_start_ms);
            int32_t merit = (from->points + candidate->points) - candidate->opportunity;
            const slp_bucket *bucket = bucket_for(beam, start_ms + candidate->duration_ms,
                                                  from->fading + candidate->fading, &merit);
            eighths += 2U;
            if (merit > bucket->bar) {
                try_earliest(beam, from, candidate, rough_ms);
                eighths += 4U;
            }
        }
        if (delays && ((candidate->bit & taken) == 0U)) {
            try_delayed(beam, from, candidate, delayed_ms);
            eighths += 3U;
        }
    }
    return eighths / 8U;
}

/* Tries the next view of each of the label's stereo sets, as a candidate of its own. */
static SLP_ONE_COPY void try_views(slp_beam *beam, const parent *from, bool first_time) {
    const slp_candidates *candidates = &beam->candidates;
    parent relieved = *from;
    for (uint32_t i = 0U; i < from->label->set_count; i++) {
        const slp_open_set *set = &beam->views.sets[from->label->sets[i]];
        for (uint32_t j = 0U; j < candidates->count; j++) {
            if (candidates->list[j].window == set->window) {
                slp_candidate view = candidates->list[j];
                view.points -= view.later_points + set->later_points;
                view.opportunity = 0;
                view.fading = 0;
                view.first_start_ms = set->starts.first_ms;
                view.last_start_ms = slp_min(set->starts.last_ms, view.closing_ms);

                /* Until it is near, it would only take up room in a far bucket. */
                const int32_t near_ms = view.first_start_ms - beam->tour->scales.overhead_ms -
                                        candidates->weights.bucket_ms - candidates->now_ms;
                view.fresh = view.fresh || (near_ms > -candidates->weights.bucket_ms);
                beam->busy_until_ms = slp_max(beam->busy_until_ms, view.first_start_ms);
                if (near_ms <= 0) {
                    relieved.due_ms =
                        slp_views_due_ms(&beam->views, from->label, set, relieved.due_sight);
                    beam->tour->work +=
                        1U + try_candidates(beam, &relieved, &view, 1U, 0U, first_time);
                }
            }
        }
        beam->tour->work++;
    }
}

/* Offers a child that stays on the label's station for one more step. */
static void try_hold(slp_beam *beam, const parent *from) {
    const slp_label *label = from->label;
    const int32_t until_ms = slp_linking_step_ms(beam, label);
    const int32_t step_ms = until_ms - label->end_ms;
    if ((step_ms >= SLP_HOLD_STEP_MS) && (until_ms <= from->due_ms)) {
        int32_t merit =
            from->points + slp_linking_hope(beam, label, label->window, label->end_ms, step_ms);
        slp_bucket *bucket = bucket_for(beam, until_ms, from->fading, &merit);
        slp_label *child = (merit > bucket->bar)
                               ? slp_bucket_admit(bucket, merit, label, label->window, label->taken,
                                                  compared(beam), beam->scope->width)
                               : NULL;
        if (child != NULL) {
            slp_label_extend(label, label->window, until_ms, SLP_HOLDING, child);
            beam->busy_until_ms = slp_max(beam->busy_until_ms, until_ms);
        }
    }
}

/* Tries each open contact, as a candidate that is worth what the label may hope from it. */
static SLP_SELDOM void try_downlinks(slp_beam *beam, const parent *from, bool first_time) {
    const slp_candidates *candidates = &beam->candidates;
    const slp_label *label = from->label;
    if (beam->tour->pricing.sketches &&
        (slp_data_on_board(beam->tour->problem, &label->levels) == 0)) {
        return;
    }
    if (first_time && slp_label_sends(beam, label)) {
        try_hold(beam, from);
    }
    for (uint32_t i = 0U; i < candidates->count; i++) {
        if (slp_candidate_is_contact(beam->tour->problem, &candidates->list[i]) &&
            (!first_time || (candidates->list[i].window != label->window))) {
            slp_candidate contact = candidates->list[i];
            const int32_t start_ms =
                slp_max(from->ready_ms, candidates->now_ms) + beam->tour->scales.slew_ms;
            contact.points =
                slp_linking_hope(beam, label, contact.window, start_ms + contact.duration_ms, 0);
            contact.last_start_ms = contact.closing_ms;
            contact.loss = 0;
            beam->tour->work += try_candidates(beam, from, &contact, 1U, 0U, first_time);
        }
    }
}

void slp_beam_extend(slp_beam *beam, const slp_label *label, const slp_pose *end, bool first_time) {
    const slp_candidates *candidates = &beam->candidates;
    slp_tour *tour = beam->tour;
    const int32_t settle_ms = tour->problem->model.settle_ms;
    const bool stereo = slp_has_stereo(tour->problem) && (label->set_count != 0U);
    parent from = {label,     label->points - label->penalty,
                   0,         label->end_ms + settle_ms,
                   INT32_MAX, {0, 0, 0},
                   {0, 0, 0}, NULL};
    slp_leaving leaving;
    for (uint32_t i = 0U; i < candidates->count; i++) {
        const slp_candidate *candidate = &candidates->list[i];
        const bool taken = (candidate->bit & label->taken) != 0U;
        from.points -= taken ? candidate->opportunity : 0;
        from.fading += taken ? candidate->fading : 0;
    }
    if (slp_has_stores(tour->problem)) {
        from.points -= slp_deviation_penalty(&candidates->weights, &tour->scales,
                                             label->penalty - beam->elite_penalty);
    }
    from.points -= slp_label_owes(beam, label) ? tour->sending.run->debt : 0;
    tour->work += 2U + (candidates->count / 32U);
    if (stereo) {
        from.due_ms = slp_views_due_ms(&beam->views, label, NULL, from.due_sight);
    }
    if (end != NULL) {
        slp_estimate_direction(end, from.sight);
        if (slp_has_slabs(&tour->problem->turn_limits.whole) &&
            slp_leaving_fit(&leaving, tour->problem, end, &tour->work)) {
            /* The rough slews are to where the candidates are by then. */
            slp_sight_line_at(&leaving.line, candidates->now_ms + tour->scales.overhead_ms,
                              from.sight);
            from.leaving = &leaving;
        }
        tour->work += try_candidates(beam, &from, candidates->list, candidates->count, label->taken,
                                     first_time);
        if (stereo) {
            try_views(beam, &from, first_time);
        }
        if (slp_has_fixed_antenna(tour->problem)) {
            try_downlinks(beam, &from, first_time);
        }
    } else if (first_time && slp_label_sends(beam, label)) {
        from.points += slp_linking_hope(beam, label, label->window, label->end_ms, 0);
    } else {
        /* It only waits. */
    }
    slp_bucket *bucket = bucket_for(beam, label->end_ms, from.fading, &from.points);
    if ((from.points > bucket->bar) &&
        (slp_max(label->end_ms, candidates->now_ms + tour->scales.overhead_ms) <= from.due_ms)) {
        slp_label *waiting = slp_bucket_admit(bucket, from.points, label, label->window,
                                              label->taken, compared(beam), beam->scope->width);
        if (waiting != NULL) {
            *waiting = *label;
        }
    }
}
