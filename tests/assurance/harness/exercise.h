/* What every fuzzer asks of a planner that took its input. A broken promise aborts. */
#ifndef EXERCISE_H
#define EXERCISE_H

#include "asserting.h"
#include "flying.h"

/* Larger planners only make each run slower. */
#define MOST_WORKSPACE_BYTES 131072U

/* The invariants hold, and the plan is either in order or withheld for the reported reason. */
void expect_sound(slp_planner *planner);

/* As slp_restore_slice, to the end. */
slp_status restore_in_slices(void *memory, size_t bytes, const uint8_t *save, size_t size,
                             slp_planner **planner);

/* It is sound; a restored copy goes on the same in other steps; and it survives a replan. */
void exercise(slp_planner *planner);

/* As flight_open. From its first segment on, the control task must always have guidance. */
void open_watched_flight(flight *flown, slp_planner *planner, size_t bytes);

/* As expect_sound, if the executive has a planner to give. */
void expect_sound_in_flight(flight *flown);

#endif
