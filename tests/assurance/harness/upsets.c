/* upsets SCRIPT FLIPS SEED RESEAL HANG_US: prints how many flips had each outcome.
 *
 * Each flip strikes a forked copy of the run, between two calls. The copy goes on with the script,
 * and each plan that it hands out is compared with that of the undisturbed run. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "asserting.h"
#include "planner/workspace.h"
#include "striking.h"

enum { HARMLESS = OWN_OUTCOMES, OTHER_VALID_PLAN, DETECTED, WRONG_PLAN, OUTCOMES };

#define MOST_READINGS 4U
#define MOST_OBSERVATIONS 256U
#define MOST_DELIVERIES 32U

typedef struct reading {
    slp_status status;
    uint32_t count;
    int64_t score;
    slp_observation plan[MOST_OBSERVATIONS];
    slp_downlink downlinks[MOST_DELIVERIES];
    slp_file files[MOST_DELIVERIES];
} reading;

typedef struct truth {
    reading reading;
    size_t saved_bytes;
    uint8_t saved[MOST_BYTES];
} truth;

typedef struct run {
    slp_planner *planner;
    size_t bytes;
    script rest;
    const truth *expected; /* of the next READ_PLAN */
} run;

static void read_out(slp_planner *planner, reading *out) {
    slp_report report;
    uint32_t total = 0U;
    memset(out, 0, sizeof(*out));
    out->status = slp_read_plan(planner, 0U, out->plan, MOST_OBSERVATIONS, &out->count);
    if (slp_read_report(planner, &report) == SLP_OK) {
        out->score = report.score;
        if ((out->status == SLP_OK) && (report.downlinks != 0U)) {
            out->status = slp_read_downlinks(planner, 0U, out->downlinks, MOST_DELIVERIES, &total);
        }
        if ((out->status == SLP_OK) && (report.used.files != 0U)) {
            out->status = slp_read_files(planner, 0U, out->files, MOST_DELIVERIES, &total);
        }
    }
}

static bool has(const reading *given, const slp_observation *wanted) {
    for (uint32_t i = 0U; i < given->count; i++) {
        if ((given->plan[i].id == wanted->id) && (given->plan[i].start_ms == wanted->start_ms)) {
            return true;
        }
    }
    return false;
}

/* An undamaged planner, with the plan pinned into it, must arrive at the same slews and score.
 * Downlinks cannot be pinned, so a plan with others counts as wrong. */
static bool is_valid(reading *given, const truth *expected) {
    const uint32_t fixed = SLP_TARGET_PINNED | SLP_TARGET_COMMITTED;
    slp_planner *judge = NULL;
    reading judged;
    bool valid = (expected->reading.status == SLP_OK) && (given->count <= MOST_OBSERVATIONS);
    SLP_ASSERT(slp_restore(malloc(MOST_BYTES), MOST_BYTES, expected->saved, expected->saved_bytes,
                           &judge) == SLP_OK);
    for (uint32_t i = 0U; valid && (i < given->count); i++) {
        valid = slp_pin(judge, given->plan[i].id, given->plan[i].start_ms) == SLP_OK;
    }
    for (uint32_t i = 0U; valid && (i < expected->reading.count); i++) {
        const slp_observation *own = &expected->reading.plan[i];
        uint32_t flags = 0U;
        (void)slp_read_target(judge, own->id, &flags);
        valid = has(given, own) ||
                (((own->flags & fixed) == 0U) && (((flags & SLP_TARGET_PINNED) != 0U) ||
                                                  (slp_cancel_target(judge, own->id) == SLP_OK)));
    }
    read_out(judge, &judged);
    for (uint32_t i = 0U; i < MOST_OBSERVATIONS; i++) {
        judged.plan[i].flags = given->plan[i].flags;
    }
    return valid && (memcmp(&judged, given, sizeof(judged)) == 0);
}

static int go_on(run *struck) {
    for (call next; script_next(&struck->rest, &next);) {
        if (next.kind == READ_PLAN) {
            reading given;
            read_out(struck->planner, &given);
            if (memcmp(&given, &struck->expected->reading, sizeof(given)) != 0) {
                if (given.status != SLP_OK) {
                    return DETECTED;
                }
                return is_valid(&given, struck->expected) ? OTHER_VALID_PLAN : WRONG_PLAN;
            }
            struck->expected++;
        } else if (script_call(struck->planner, &next) == SLP_E_CORRUPT) {
            return DETECTED;
        }
    }
    return HARMLESS;
}

/* With `reseal` the checksums are made to fit the damage: the control, which must go wrong. */
static int strike(run *sound, size_t bit, bool reseal) {
    flip((uint8_t *)sound->planner, bit);
    if (reseal) {
        (void)slp_leave(sound->planner, SLP_OK, SLP_EVERYTHING);
    }
    return go_on(sound);
}

static run begin(const char *path) {
    run fresh = {0};
    fresh.rest = open_script(path, &fresh.planner, &fresh.bytes);
    return fresh;
}

/* A load has many calls, which would otherwise draw nearly all the flips. */
static size_t weight_of(const call *made) {
    const bool loads = (made->kind == ADD_TARGET) || (made->kind == ADD_WINDOW) ||
                       (made->kind == ADD_ORDER) || (made->kind == ADD_ORDER_WINDOW) ||
                       (made->kind == SET_FORECAST);
    return loads ? 1U : 20U;
}

/* Runs the script undisturbed, and returns the weight of its calls. */
static size_t find_truths(const char *path, truth *truths) {
    run sound = begin(path);
    truth *next_truth = truths;
    size_t weight = 0U;
    for (call next; script_next(&sound.rest, &next); weight += weight_of(&next)) {
        if (next.kind == READ_PLAN) {
            SLP_ASSERT(next_truth < &truths[MOST_READINGS]);
            read_out(sound.planner, &next_truth->reading);
            SLP_ASSERT(slp_save(sound.planner, next_truth->saved, MOST_BYTES,
                                &next_truth->saved_bytes) == SLP_OK);
            next_truth++;
        } else {
            SLP_ASSERT(script_call(sound.planner, &next) != SLP_E_CORRUPT);
        }
    }
    return weight;
}

int main(int argc, char **argv) {
    static truth truths[MOST_READINGS];
    size_t counts[OUTCOMES] = {0U};
    SLP_ASSERT(argc == 6);
    const size_t flips = strtoul(argv[2], NULL, 10);
    const size_t total_weight = find_truths(argv[1], truths);
    srandom((unsigned)atoi(argv[3]));

    run sound = begin(argv[1]);
    sound.expected = truths;
    size_t weight = 0U;
    size_t made = 0U;
    call next;
    for (script after = sound.rest; script_next(&after, &next); sound.rest = after) {
        for (weight += weight_of(&next); made < ((flips * weight) / total_weight); made++) {
            const size_t bit = (size_t)random() % (8U * sound.bytes);
            if (is_copy(counts, atoi(argv[5]))) {
                _exit(strike(&sound, bit, atoi(argv[4]) != 0));
            }
        }
        if (next.kind == READ_PLAN) {
            reading unused;
            read_out(sound.planner, &unused);
            sound.expected++;
        } else {
            (void)script_call(sound.planner, &next);
        }
    }
    print_counts(counts, OUTCOMES);
    return 0;
}
