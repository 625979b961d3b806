/* The calls of slewplan_executive.h. */
#include "executive/measure.h"
#include "executive/restart.h"
#include "executive/saving.h"
#include "executive/tick.h"
#include "segment/mailbox.h"

#define DEFAULT_COMMIT_MS 60000

SLP_STATIC_ASSERT(executive_fits, sizeof(slp_executive) <= (size_t)SLP_EXECUTIVE_BYTES);

/* Each word counts an odd number of times, so any flipped bit shows, at a tenth of a CRC's cost. */
static uint32_t sum_of(const slp_executive *executive) {
    const slp_any_word *words = (const void *)executive;
    uint32_t sum = 1U;
    for (size_t i = 1U; i < ((size_t)offsetof(slp_executive, course) / sizeof(uint32_t)); i++) {
        sum = (33U * sum) + words[i];
    }
    return sum;
}

static slp_status enter(const slp_executive *executive) {
    if (executive == NULL) {
        return SLP_E_NULL;
    }
    if (!SLP_HAS_EXECUTIVE) {
        return SLP_E_LEFT_OUT;
    }
    return (executive->sum == sum_of(executive)) ? SLP_OK : SLP_E_CORRUPT;
}

static slp_status leave(slp_executive *executive, slp_status status) {
    executive->sum = sum_of(executive);
    return status;
}

static bool is_aligned(const void *memory) {
    return ((uintptr_t)memory % 8U) == 0U;
}

static slp_status setup_check(const slp_executive_setup *setup, int32_t commit_ms) {
    slp_status status = SLP_OK;
    if ((setup->mailbox == NULL) || (setup->workspace == NULL) || (setup->slots[0] == NULL) ||
        (setup->slots[1] == NULL) || (setup->journal == NULL)) {
        status = SLP_E_NULL;
    } else if (!is_aligned(setup->workspace) || !is_aligned(setup->journal) ||
               (setup->slot_bytes <= (size_t)SLP_SLOT_HEADER_BYTES)) {
        status = SLP_E_MEMORY;
    } else if (!slp_within(commit_ms, 2, SLP_MAX_COMMIT_MS) ||
               !slp_within(setup->lead_ms, 0, commit_ms / 2)) {
        status = SLP_E_TIME;
    } else if (!slp_within(setup->pointing_tolerance_udeg, SLP_NONE,
                           SLP_MAX_POINTING_TOLERANCE_UDEG) ||
               !slp_within(setup->rate_tolerance_nrad_s, SLP_NONE, SLP_MAX_BODY_RATE_NRAD_S)) {
        status = SLP_E_POINTING;
    } else if (!slp_within_wide(setup->battery_tolerance, 0, SLP_MAX_LEVEL)) {
        status = SLP_E_STORE;
    } else {
        /* All in range. */
    }
    return status;
}

slp_status slp_executive_init(void *memory, size_t bytes, const slp_executive_setup *setup,
                              slp_executive **executive) {
    if ((memory == NULL) || (setup == NULL) || (executive == NULL)) {
        return SLP_E_NULL;
    }
    if (!SLP_HAS_EXECUTIVE) {
        return SLP_E_LEFT_OUT;
    }
    const int32_t commit_ms = (setup->commit_ms != 0) ? setup->commit_ms : DEFAULT_COMMIT_MS;
    const slp_status status = ((bytes >= (size_t)SLP_EXECUTIVE_BYTES) && is_aligned(memory))
                                  ? setup_check(setup, commit_ms)
                                  : SLP_E_MEMORY;
    if (status != SLP_OK) {
        return status;
    }
    slp_executive *fresh = memory;
    (void)memset(fresh, 0, sizeof(*fresh));
    fresh->setup = *setup;
    fresh->setup.commit_ms = commit_ms;
    fresh->record.tick_ms = -SLP_MAX_CLOCK_MS;
    fresh->mending_ms = -SLP_MAX_CLOCK_MS;
    slp_record_forget_state(&fresh->record);
    fresh->restart.has_record = slp_journal_read(setup->journal, &fresh->record);
    slp_restart_from_save(fresh);
    *executive = fresh;
    return leave(fresh, SLP_OK);
}

slp_status slp_executive_take(slp_executive *executive, slp_planner *planner) {
    slp_status status = enter(executive);
    if (status == SLP_OK) {
        status = slp_enter(planner, 0U);
    }
    if (status == SLP_OK) {
        /* A larger one would fly, but could not be restored after a reset. */
        status =
            (slp_workspace_bytes(&planner->problem.capacity) <= executive->setup.workspace_bytes)
                ? slp_flight_check(planner)
                : SLP_E_MEMORY;
    }
    if (status != SLP_OK) {
        return status;
    }
    slp_restart_with(executive, planner);
    if (!executive->restart.restored) {
        slp_record_forget_state(&executive->record);
    }
    return leave(executive, SLP_OK);
}

slp_status slp_executive_tick(slp_executive *executive, const slp_tick *tick,
                              slp_executive_report *report) {
    slp_status status = (tick != NULL) ? enter(executive) : SLP_E_NULL;
    if (status != SLP_OK) {
        return status;
    }
    if (!slp_is_in_time(executive, tick->now_ms)) {
        return SLP_E_TIME;
    }
    status = slp_measured_motion_is_sound(tick) ? SLP_OK : SLP_E_POINTING;
    slp_tick_run(executive, tick, status != SLP_OK);
    if (report != NULL) {
        *report = executive->report;
    }
    return leave(executive,
                 (executive->stage == (uint32_t)SLP_WITHOUT_PLANNER) ? SLP_E_NO_PLANNER : status);
}

slp_planner *slp_executive_planner(slp_executive *executive) {
    return ((enter(executive) == SLP_OK) && slp_planner_is_ready(executive)) ? executive->planner
                                                                             : NULL;
}

/* One that has begun to replay the journal is not whole again until its first replan. */
static bool has_whole_planner(const slp_executive *executive) {
    const slp_restart *restart = &executive->restart;
    return (executive->planner != NULL) &&
           (restart->joined || !restart->restored || (executive->stage == (uint32_t)SLP_RESUMING));
}

slp_status slp_executive_save(slp_executive *executive, uint32_t work) {
    slp_status status = enter(executive);
    if (status == SLP_OK) {
        status =
            has_whole_planner(executive) ? slp_enter(executive->planner, 0U) : SLP_E_NO_PLANNER;
    }
    if ((status != SLP_OK) || !slp_has_unsaved_edits(executive)) {
        return (status != SLP_OK) ? status : SLP_DONE;
    }
    /* A restore takes the journal's model, so that may not be older than the save's. */
    if (slp_planner_is_ready(executive)) {
        slp_note_edits(executive);
        slp_journal_write(executive->setup.journal, &executive->record);
    }
    return leave(executive, slp_save_further(executive, work));
}

slp_status slp_executive_segment(slp_executive *executive, slp_flight_segment *segment) {
    const slp_flight_segment *in_force = NULL;
    slp_source source;
    slp_course_head head;
    slp_status status = (segment != NULL) ? enter(executive) : SLP_E_NULL;
    if (status == SLP_OK) {
        (void)slp_mailbox_settle(executive->setup.mailbox, &in_force);
        status = slp_source_open(in_force, &source, &head);
    }
    if (status == SLP_OK) {
        slp_fetch(&source, 0U, segment, sizeof(*segment));
    }
    return status;
}
