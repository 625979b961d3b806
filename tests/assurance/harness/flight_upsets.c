/* flight_upsets SCRIPT FLIPS SEED TARGET HANG_US RATE ACCEL: prints how many flips had each
 * outcome.
 *
 * Each flip strikes a forked copy of a flight, before a tick. The copy flies to the end, and is
 * judged only by what its control task reads. RATE and ACCEL are the body's limits, in nrad. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "asserting.h"
#include "flying.h"
#include "segment/mailbox.h"
#include "segment/parity.h"
#include "serial/slot.h"
#include "striking.h"

enum { SAME = OWN_OUTCOMES, OTHER_SAFE, NO_PLANNER, NO_GUIDANCE, UNSAFE, OUTCOMES };

/* The targets after the blocks are the controls. They strike the segment in force. */
enum { SLOTS = FIRST_SLOT, RESEALED, TWO_BITS };

#define MOST_READS 4096U
#define SETTLING_TICKS 20U /* before the first flip, in which both slots get a save */
#define BRAKING_MS 60000   /* after a wheel has failed, the guidance may be over its new limits */

/* The tolerances of tests/csrc/executive/promises.py. */
#define SLACK 1.002
#define ROUNDING_RAD (0.002 * M_PI / 180.0)
#define ROUNDING_RAD_S 3e-5

static struct {
    double most_rate;
    double most_accel;
    int64_t braked_ms;
    slp_command last;
    int64_t last_ms;
    size_t reads; /* since the first that had guidance */
    bool struck;
    bool differs;
    slp_command undisturbed[MOST_READS];
} watch;

static double size_of(const double vector[3]) {
    return sqrt((vector[0] * vector[0]) + (vector[1] * vector[1]) + (vector[2] * vector[2]));
}

/* The rotation vector from one attitude to the next, along the body's axes. */
static void turn_between(const int32_t from[4], const int32_t to[4], double turn[3]) {
    double scalar = 0.0;
    for (int i = 0; i < 4; i++) {
        scalar += (double)from[i] * to[i];
    }
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3;
        const int k = (i + 2) % 3;
        turn[i] = ((double)from[3] * to[i]) - ((double)to[3] * from[i]) -
                  (((double)from[j] * to[k]) - ((double)from[k] * to[j]));
    }
    const double sine = size_of(turn);
    for (int i = 0; (sine > 0.0) && (i < 3); i++) {
        turn[i] *= copysign(2.0 * atan2(sine, fabs(scalar)) / sine, scalar);
    }
}

/* Inside the limits, and within reach of the read before. */
static bool is_safe(const slp_guidance *last, const slp_guidance *next, int64_t time_ms) {
    const double span_s = (double)(time_ms - watch.last_ms) / 1e3;
    double jump[3];
    double kick[3];
    double rate[3];
    double accel[3];
    turn_between(last->attitude_q30, next->attitude_q30, jump);
    for (int i = 0; i < 3; i++) {
        rate[i] = next->rate_nrad_s[i] / 1e9;
        accel[i] = next->accel_nrad_s2[i] / 1e9;
        kick[i] = rate[i] - (last->rate_nrad_s[i] / 1e9);
        jump[i] -= (rate[i] - (kick[i] / 2.0)) * span_s;
    }
    return (size_of(jump) <= (ROUNDING_RAD + (watch.most_accel * span_s * span_s / 3.0))) &&
           (size_of(kick) <= (ROUNDING_RAD_S + (SLACK * watch.most_accel * span_s))) &&
           (size_of(rate) <= (SLACK * watch.most_rate)) &&
           (size_of(accel) <= (SLACK * watch.most_accel)) &&
           ((next->flags == 0U) || (time_ms < watch.braked_ms));
}

static void demand(bool holds, int outcome) {
    if (!holds) {
        SLP_ASSERT(watch.struck);
        _exit(outcome);
    }
}

static void judge_read(int64_t time_ms, const slp_command *command) {
    demand((command != NULL) || (watch.reads == 0U), NO_GUIDANCE);
    if (command != NULL) {
        demand((watch.reads == 0U) || is_safe(&watch.last.guidance, &command->guidance, time_ms),
               UNSAFE);
        SLP_ASSERT(watch.reads < MOST_READS);
        watch.last = *command;
        watch.last.flags &= ~(uint32_t)SLP_BIT_CORRECTED;
        watch.last_ms = time_ms;
        slp_command *undisturbed = &watch.undisturbed[watch.reads++];
        if (watch.struck) {
            watch.differs |= memcmp(undisturbed, &watch.last, sizeof(watch.last)) != 0;
        } else {
            *undisturbed = watch.last;
        }
    }
}

/* As flight software must, it answers SLP_E_CORRUPT with a new executive. */
static void make_call(flight *flown, const call *made) {
    if (made->kind == FAIL_WHEEL) {
        watch.braked_ms = flown->now_ms + BRAKING_MS;
    }
    if ((made->kind != READ_PLAN) && (flight_call(flown, made) == SLP_E_CORRUPT)) {
        SLP_ASSERT(watch.struck);
        (void)flight_reset(flown);
    }
}

static int fly_to_end(flight *flown, script rest) {
    for (call next; script_next(&rest, &next);) {
        make_call(flown, &next);
    }
    demand(slp_executive_planner(flown->executive) != NULL, NO_PLANNER);
    return watch.differs ? OTHER_SAFE : SAME;
}

static void strike_segment(flight *flown, int target, size_t chance) {
    const slp_flight_segment *in_force = NULL;
    (void)slp_mailbox_settle(flown->setup.mailbox, &in_force);
    slp_course *course = (slp_course *)in_force;
    const size_t bits =
        8U * (offsetof(slp_course, legs) + (course->head.leg_count * sizeof(slp_leg)));
    flip((uint8_t *)course, chance % bits);
    if (target == RESEALED) {
        slp_course_seal(course);
    } else {
        flip((uint8_t *)course, (chance % bits) + 1U);
    }
}

/* Only a restart reads the journal and the slots, so one follows at once. */
static void strike(flight *flown, int target, size_t chance) {
    watch.struck = true;
    if (target > SLOTS) {
        strike_segment(flown, target, chance);
    } else if (target == SLOTS) {
        uint8_t *slot = flown->setup.slots[chance % 2U];
        flip(slot, (chance / 2U) % (8U * (SLP_SLOT_SAVE_AT + slp_slot_save_bytes(slot))));
    } else {
        flip(flown->blocks[target], chance % (8U * flown->bytes[target]));
    }
    if ((target == JOURNAL) || (target == SLOTS)) {
        (void)flight_reset(flown);
    }
}

/* Loads the planner, and returns the script from its handing over on. */
static script begin(const char *path, flight *flown) {
    slp_planner *planner = NULL;
    size_t bytes = 0U;
    script rest = open_script(path, &planner, &bytes);
    call next;
    for (script after = rest; script_next(&after, &next) && (next.kind != EXECUTIVE_TAKE);
         rest = after) {
        SLP_ASSERT(script_call(planner, &next) != SLP_E_CORRUPT);
    }
    flown->on_read = judge_read;
    flight_open(flown, planner, bytes, fenced);
    watch.reads = 0U;
    watch.braked_ms = INT64_MIN;
    return rest;
}

static size_t count_ticks(script rest) {
    size_t ticks = 0U;
    for (call next; script_next(&rest, &next);) {
        ticks += (next.kind == EXECUTIVE_TICK) ? 1U : 0U;
    }
    return ticks;
}

int main(int argc, char **argv) {
    size_t counts[OUTCOMES] = {0U};
    flight flown;
    SLP_ASSERT(argc == 8);
    const size_t flips = strtoul(argv[2], NULL, 10);
    srandom((unsigned)atoi(argv[3]));
    watch.most_rate = atof(argv[6]) / 1e9;
    watch.most_accel = atof(argv[7]) / 1e9;
    (void)fly_to_end(&flown, begin(argv[1], &flown));

    /* The last ticks are spared too, to leave time for a restart. */
    script rest = begin(argv[1], &flown);
    const size_t struck_ticks = count_ticks(rest) - (2U * SETTLING_TICKS);
    const size_t offset = (size_t)random() % struck_ticks;
    size_t ticks = 0U;
    size_t made = 0U;
    call next;
    for (script after = rest; (made < flips) && script_next(&after, &next); rest = after) {
        if ((next.kind == EXECUTIVE_TICK) && (++ticks > SETTLING_TICKS)) {
            for (; made < (((flips * (ticks - SETTLING_TICKS)) + offset) / struck_ticks); made++) {
                const size_t chance = (size_t)random();
                if (is_copy(counts, atoi(argv[5]))) {
                    strike(&flown, atoi(argv[4]), chance);
                    _exit(fly_to_end(&flown, rest));
                }
            }
        }
        make_call(&flown, &next);
    }
    print_counts(counts, OUTCOMES);
    return 0;
}
