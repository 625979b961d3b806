/* upsets SCRIPT FLIPS SEED RESEAL HANG_US: prints how many flips had each outcome.
 *
 * Each flip strikes a forked copy of the run, between two calls. The copy goes on with the script,
 * and each plan that it hands out is compared with that of the undisturbed run. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "asserting.h"
#include "planner/workspace.h"
#include "script.h"

enum { HARMLESS, OTHER_VALID_PLAN, DETECTED, CRASHED, HUNG, WRONG_PLAN, OUTCOMES };

#define MOST_READINGS 4U
#define MOST_OBSERVATIONS 256U
#define MOST_BYTES 262144U     /* of a script, a save or a workspace */
#define FENCE_BYTES (1U << 30) /* either side of the workspace: any access there is a crash */

typedef struct reading {
    slp_status status;
    uint32_t count;
    int64_t score;
    slp_observation plan[MOST_OBSERVATIONS];
} reading;

typedef struct truth {
    reading reading;
    size_t saved_bytes;
    uint8_t saved[MOST_BYTES];
} truth;

typedef struct run {
    slp_planner *planner;
    uint8_t *memory;
    size_t bytes;
    script rest;
    const truth *expected; /* of the next READ_PLAN */
} run;

static void read_out(slp_planner *planner, reading *out) {
    slp_report report;
    memset(out, 0, sizeof(*out));
    out->status = slp_read_plan(planner, 0U, out->plan, MOST_OBSERVATIONS, &out->count);
    if (slp_read_report(planner, &report) == SLP_OK) {
        out->score = report.score;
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

/* An undamaged planner, with the plan pinned into it, must arrive at the same slews and score. */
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
static int strike(run *sound, size_t bit, bool reseal, int hang_us) {
    const pid_t child = fork();
    int status = 0;
    if (child == 0) {
        setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_usec = hang_us}, NULL);
        sound->memory[bit / 8U] ^= (uint8_t)(1U << (bit % 8U));
        if (reseal) {
            (void)slp_leave(sound->planner, SLP_OK, SLP_EVERYTHING);
        }
        _exit(go_on(sound));
    }
    SLP_ASSERT((child > 0) && (waitpid(child, &status, 0) == child));
    if (WIFSIGNALED(status)) {
        return (WTERMSIG(status) == SIGPROF) ? HUNG : CRASHED;
    }
    return WEXITSTATUS(status);
}

/* The workspace ends where the fence begins. */
static run begin(script whole) {
    opening given;
    run fresh = {.rest = whole};
    script_open(&fresh.rest, &given);
    fresh.bytes = slp_workspace_bytes(&given.capacity);
    uint8_t *fenced = mmap(NULL, (2UL * FENCE_BYTES) + MOST_BYTES, PROT_NONE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    SLP_ASSERT((fenced != MAP_FAILED) && (fresh.bytes <= MOST_BYTES));
    SLP_ASSERT(mprotect(&fenced[FENCE_BYTES], MOST_BYTES, PROT_READ | PROT_WRITE) == 0);
    fresh.memory = &fenced[FENCE_BYTES + MOST_BYTES - fresh.bytes];
    SLP_ASSERT(slp_init(fresh.memory, fresh.bytes, &given.capacity, &given.model, &given.state,
                        &fresh.planner) == SLP_OK);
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
static size_t find_truths(script whole, truth *truths) {
    run sound = begin(whole);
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
    static uint8_t bytes[MOST_BYTES];
    static truth truths[MOST_READINGS];
    size_t counts[OUTCOMES] = {0U};
    SLP_ASSERT(argc == 6);
    const script whole = {bytes, fread(bytes, 1U, sizeof(bytes), fopen(argv[1], "rb"))};
    const size_t flips = strtoul(argv[2], NULL, 10);
    const size_t total_weight = find_truths(whole, truths);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    srandom((unsigned)atoi(argv[3]));

    run sound = begin(whole);
    sound.expected = truths;
    size_t weight = 0U;
    size_t made = 0U;
    call next;
    for (script after = sound.rest; script_next(&after, &next); sound.rest = after) {
        for (weight += weight_of(&next); made < ((flips * weight) / total_weight); made++) {
            const size_t bit = (size_t)random() % (8U * sound.bytes);
            counts[strike(&sound, bit, atoi(argv[4]) != 0, atoi(argv[5]))]++;
        }
        if (next.kind == READ_PLAN) {
            reading unused;
            read_out(sound.planner, &unused);
            sound.expected++;
        } else {
            (void)script_call(sound.planner, &next);
        }
    }
    for (int outcome = 0; outcome < OUTCOMES; outcome++) {
        printf("%zu\n", counts[outcome]);
    }
    return 0;
}
