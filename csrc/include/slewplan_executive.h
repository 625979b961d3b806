/* The executive flies a planner. Flight software makes two calls:
 *
 *     slp_executive_tick   in the planning task, about once a second
 *     slp_read_mailbox     in the control task: see slewplan_segment.h
 *
 * A tick logs what was flown, replans, commits, publishes, searches and saves. Between ticks, the
 * planning task may make any edit or read of the planner, in any order. The next tick takes it up,
 * at the cost of a replan. A cloud report is no edit: it costs none, and a reset may lose it. If
 * any call returns SLP_E_CORRUPT, call slp_executive_init again. docs/embedding/executive.md has
 * what it promises, and csrc/example/fly_one_pass.c is a whole program.
 *
 * It needs a model with SLP_TRACKING or `guidance`, and a capacity with `outcomes` and
 * `orbit_points`. A build with SLP_WITH_EXECUTIVE set to 0 leaves it out. Zero every struct before
 * filling it in. */
#ifndef SLEWPLAN_EXECUTIVE_H
#define SLEWPLAN_EXECUTIVE_H

#include "slewplan_outcomes.h"
#include "slewplan_segment.h"

#ifdef __cplusplus
extern "C" {
#endif

#define SLP_EXECUTIVE_BYTES 6144 /* of its own memory */
#define SLP_JOURNAL_BYTES 14336
#define SLP_JOURNAL_OUTCOMES 256 /* with more since the last save, a reset leaves a gap */
#define SLP_SLOT_HEADER_BYTES 16 /* what a slot needs on top of the bytes of slp_save */
#define SLP_MAX_COMMIT_MS 3600000

typedef struct slp_executive slp_executive;

/* The executive keeps these pointers. No two blocks overlap. */
typedef struct slp_executive_setup {
    slp_mailbox *mailbox; /* the control task's, which outlives a reset of the planning task */
    void *workspace;      /* where a saved planner is restored. Aligned to 8 bytes. */
    size_t workspace_bytes;

    /* These must survive a reset. The slots take turns at holding the saved planner. */
    uint8_t *slots[2];
    size_t slot_bytes; /* of each */
    void *journal;     /* SLP_JOURNAL_BYTES, aligned to 8 */

    /* Turns that begin within this time are published, and then stay as they are unless they can no
     * longer be flown. So the planning task may be away for about this long. From 2 to
     * SLP_MAX_COMMIT_MS, or 0 for 60 s.
     * After a loss of agility it is an eighth as long for half this time, to let the search mend
     * the plan. */
    int32_t commit_ms;

    /* The longest from reading the clock for a tick to the tick's return. New guidance begins so
     * far ahead. It is at most half of commit_ms, and doubles up to that whenever it proves too
     * short. */
    int32_t lead_ms;

    /* A measured motion this near the guidance counts as on it. They are as in slp_state. */
    int32_t pointing_tolerance_udeg;
    int32_t rate_tolerance_nrad_s;

    /* A measured charge this near the reckoned one counts as that. Plans use all of a battery, so
     * with less than twice the sensor's error here, its noise drops what is committed. Keep this
     * much, and that error, in reserve under the model's zero. */
    int64_t battery_tolerance;
} slp_executive_setup;

/* Sets up an executive in `memory`, SLP_EXECUTIVE_BYTES aligned to 8, and stores its handle. Call
 * it whenever the planning task starts. The first ticks then restore the planner that was saved.
 * Returns SLP_OK, SLP_E_NULL, _MEMORY, _TIME, _POINTING, _STORE or _LEFT_OUT. Cost: constant. */
slp_status slp_executive_init(void *memory, size_t bytes, const slp_executive_setup *setup,
                              slp_executive **executive);

/* Hands over a planner from slp_init, in place of any other. It may be loaded and searched already.
 * Its block must have workspace_bytes, and becomes the workspace. What has been published is still
 * flown.
 *
 * From the next tick on, the planner refuses slp_replan and slp_read_guidance with SLP_E_FLOWN. If
 * no search has been started, SLP_AUTO is.
 *
 * Returns SLP_OK; SLP_E_MEMORY if its capacity needs more than workspace_bytes; SLP_E_AGILITY or
 * _NO_LOG if it lacks guidance or `outcomes`; SLP_E_NULL or _CORRUPT. Cost: constant. */
slp_status slp_executive_take(slp_executive *executive, slp_planner *planner);

enum {
    SLP_MEASURED_BATTERY = 1,
    SLP_MEASURED_RECORDER = 2,
    SLP_MEASURED_ATTITUDE = 4,
    SLP_MEASURED_RATE = 8
};

typedef struct slp_tick {
    int64_t now_ms; /* it may not go back, even across a reset */

    /* Plan until then, or as far as the horizon limit allows. 0 is no change, and so is a time less
     * than a minute past the end in force. */
    int64_t end_ms;

    /* Only what `measured` names is read. The rest is taken to be as it was planned. A level is
     * held to the range of its store. The motion is in the units of slp_guidance. */
    int64_t levels[SLP_STORES];
    int32_t attitude_q30[4];
    int32_t rate_nrad_s[3];
    uint32_t measured; /* SLP_MEASURED_... */

    /* 1 if the body has not followed the guidance at some time since the last tick, as in safe mode
     * or while the control task was reset. Nothing is committed until a tick says 0. */
    uint32_t safe_mode;

    /* In the unit of slp_step. Keeping the body guided comes first, even if it takes more than
     * this. What is left goes to searching, saving or restoring. */
    uint32_t work;
} slp_tick;

enum {
    SLP_RESTARTING = 1, /* slp_executive_planner has no planner to give yet */
    SLP_UNSAVED = 2,    /* a reset now would lose edits */
    SLP_EXHAUSTING = 4, /* a store runs out even with no observation. The plan ends then. */
    SLP_SEARCHING = 8,
    SLP_NEEDS_SAFE_MODE = 16, /* the wheels that work cannot steer. Nothing is committed. */
    SLP_LATE_FILES = 32,      /* the plan misses a deadline; slp_read_files says whose */
    SLP_FALLING_SHORT = 64,   /* it misses a final level; slp_read_report says by how much */
    SLP_MISSING_MUSTS = 128   /* it lacks a must; slp_read_report says how many */
};

typedef struct slp_executive_report {
    int64_t wake_ms;      /* with no edit or measurement, a tick has nothing to do before this */
    int64_t home_ms;      /* the body is home from then on. No blackout may begin sooner. */
    int64_t exhausted_ms; /* with SLP_EXHAUSTING: when, and which store */
    uint32_t exhausted_store;
    uint32_t flags;         /* SLP_RESTARTING and the like */
    uint32_t work;          /* that this tick took, checksums included */
    uint32_t segment;       /* the number of the one in force; 0 for none */
    slp_status save_status; /* of the last save: SLP_OK, or SLP_E_BUFFER if a slot is too small */
    /* Since slp_executive_init. */
    uint32_t dropped;  /* committed observations and fixed downlinks that were given up */
    uint32_t late;     /* segments that came too late to be taken */
    uint32_t restores; /* of a saved planner, after a reset or a flipped bit */
} slp_executive_report;

/* Does what is due, and stores how things stand in `*report`, which may be null.
 *
 * Returns SLP_OK, or:
 *     SLP_E_NO_PLANNER   none is saved or none can be restored; hand one to slp_executive_take
 *     SLP_E_POINTING     the measured motion is out of range. The tick was done as in safe mode.
 *     SLP_E_TIME         the time has gone back or is out of range. Nothing was done.
 *     SLP_E_CORRUPT      the executive's memory has changed; call slp_executive_init again
 *     SLP_E_NULL
 * The last three store no report. Whatever it returns, the control task keeps its guidance.
 *
 * Cost: `work` and up to two reads; or an edit, if that is more. A save that has been spoilt twice
 * takes twice `work`, and so on at each further time, until it has ended. */
slp_status slp_executive_tick(slp_executive *executive, const slp_tick *tick,
                              slp_executive_report *report);

/* The planner, to edit and to read. It is good until the next tick. Null while it is being
 * restored, or if there is none. Cost: constant. */
slp_planner *slp_executive_planner(slp_executive *executive);

/* Ticks save when there is time. To know that a new planner, or the edits so far, will survive a
 * reset, repeat this while it returns SLP_OK. Ticks may come in between. Returns SLP_OK, SLP_DONE,
 * SLP_E_BUFFER, _NO_PLANNER, _CORRUPT or _NULL. Cost: as slp_save_slice. */
slp_status slp_executive_save(slp_executive *executive, uint32_t work);

/* Copies the segment in force, to send it elsewhere or to look ahead in it.
 * Returns SLP_OK, SLP_E_NO_SEGMENT, _CORRUPT or _NULL. Cost: constant. */
slp_status slp_executive_segment(slp_executive *executive, slp_flight_segment *segment);

#ifdef __cplusplus
}
#endif

#endif
