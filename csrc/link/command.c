/* What each command does. */
#include "handler.h"

static slp_status stage_row(slp_link *link, uint32_t code, const void *row, uint32_t bytes) {
    uint8_t *stage = link->setup.stage;
    if (link->staged_code != code) {
        link->staged_code = code;
        link->staged_bytes = 0U;
    }
    if (bytes > (link->setup.stage_bytes - link->staged_bytes)) {
        return SLP_LINK_E_STAGE_FULL;
    }
    (void)memmove(&stage[link->staged_bytes], row, bytes);
    link->staged_bytes += bytes;
    return SLP_OK;
}

/* Whether the stage holds just `rows` rows of this kind. Either way they are used up. */
static SLP_ONE_COPY bool take_rows(slp_link *link, uint32_t code, uint32_t rows,
                                   uint32_t row_bytes) {
    const uint32_t staged = (link->staged_code == code) ? (link->staged_bytes / row_bytes) : 0U;
    link->staged_code = SLP_RECORD_NONE;
    return staged == rows;
}

static slp_status obey_row(slp_link *link, uint32_t code) {
    const slp_link_values *values = &link->values;
    switch (code) {
    case SLP_RECORD_TRACK_PIECE:
        return stage_row(link, code, &values->piece, sizeof(values->piece));
    case SLP_RECORD_SUPPLY_SPAN:
        return stage_row(link, code, &values->span, sizeof(values->span));
    case SLP_RECORD_ORBIT_POINT:
        return stage_row(link, code, &values->point, sizeof(values->point));
    default:
        return stage_row(link, code, values->saved, sizeof(values->saved));
    }
}

static slp_status obey_edit(slp_link *link, uint32_t code, slp_planner *planner) {
    const slp_link_values *values = &link->values;
    const void *rows = link->setup.stage;
    switch (code) {
    case SLP_RECORD_ADD_TARGET:
        return slp_add_target(planner, values->id, values->value, values->duration_ms);
    case SLP_RECORD_ADD_WINDOW:
        return take_rows(link, SLP_RECORD_TRACK_PIECE, values->rows, sizeof(values->piece))
                   ? slp_add_window(planner, values->id, values->open_ms, values->close_ms, rows,
                                    values->rows)
                   : SLP_LINK_E_ROWS;
    case SLP_RECORD_SET_SUPPLY:
        return take_rows(link, SLP_RECORD_SUPPLY_SPAN, values->rows, sizeof(values->span))
                   ? slp_set_supply(planner, values->store, rows, values->rows)
                   : SLP_LINK_E_ROWS;
    case SLP_RECORD_ADD_BLACKOUT:
        return slp_add_blackout(planner, values->start_ms, values->end_ms);
    case SLP_RECORD_SET_VALUE:
        return slp_set_value(planner, values->id, values->value);
    case SLP_RECORD_CANCEL_TARGET:
        return slp_cancel_target(planner, values->id);
    case SLP_RECORD_PIN:
        return slp_pin(planner, values->id, values->start_ms);
    case SLP_RECORD_UNPIN:
        return slp_unpin(planner, values->id);
    case SLP_RECORD_MARK_FAILED:
        return slp_mark_failed(planner, values->id);
    case SLP_RECORD_REPLAN:
        return slp_replan(planner, &values->state);
    case SLP_RECORD_SET_EPHEMERIS:
        return take_rows(link, SLP_RECORD_ORBIT_POINT, values->rows, sizeof(values->point))
                   ? slp_set_ephemeris(planner, &values->ephemeris, rows, values->rows)
                   : SLP_LINK_E_ROWS;
    case SLP_RECORD_ADD_SITE:
        return slp_add_site(planner, values->id, &values->site);
    default:
        return slp_start(planner, &values->search);
    }
}

static slp_status edit_load_or_live(slp_link *link, uint32_t code) {
    const bool loading = link->values.health.loading != 0U;
    slp_planner *planner = loading ? link->load : link->live;
    if (planner == NULL) {
        return loading ? SLP_LINK_E_BROKEN_LOAD : SLP_LINK_E_NO_PROBLEM;
    }
    const slp_status status = obey_edit(link, code, planner);
    if (loading) {
        link->load_edits++;
    } else {
        link->unstored = link->unstored || (status == SLP_OK);
    }
    return status;
}

static slp_status begin_run(slp_link *link) {
    const slp_link_run run = {.work_left = link->values.work,
                              .slice_work = link->values.slice_work,
                              .count = link->frame.count,
                              .running = 1U};
    link->values.run = run;
    return SLP_OK;
}

static slp_status save_to_stage(slp_link *link) {
    size_t bytes = 0U;
    const slp_status status =
        slp_save(link->live, link->setup.stage, link->setup.stage_bytes, &bytes);
    link->staged_code = SLP_RECORD_SAVED;
    link->staged_bytes = (status == SLP_OK) ? (uint32_t)bytes : 0U;
    link->values.total = link->staged_bytes;
    return status;
}

static slp_status then_answer(slp_link *link, slp_status status, uint32_t code) {
    return (status == SLP_OK) ? slp_link_answer(link, code) : status;
}

static slp_status obey_live(slp_link *link, uint32_t code) {
    slp_link_values *values = &link->values;
    switch (code) {
    case SLP_RECORD_RUN:
        return begin_run(link);
    case SLP_RECORD_READ_PLAN:
        return slp_link_read_list(link, SLP_RECORD_OBSERVATION);
    case SLP_RECORD_READ_WINDOWS:
        return slp_link_read_list(link, SLP_RECORD_WINDOW);
    case SLP_RECORD_READ_TARGET:
        return then_answer(link, slp_read_target(link->live, values->id, &values->flags),
                           SLP_RECORD_TARGET);
    case SLP_RECORD_READ_REPORT:
        return then_answer(
            link,
            then_answer(link, slp_read_report(link->live, &values->report), SLP_RECORD_REPORT),
            SLP_RECORD_REFUSALS);
    case SLP_RECORD_SAVE:
        return then_answer(link, save_to_stage(link), SLP_RECORD_TOTAL);
    case SLP_RECORD_READ_SAVED:
        return slp_link_read_saved(link);
    default:
        return slp_check(link->live);
    }
}

static slp_status restore_from_stage(slp_link *link) {
    const uint32_t bytes = link->values.bytes;
    /* A size of 0 wraps to more rows than any stage holds. */
    const uint32_t rows = ((bytes - 1U) / SLP_SAVED_ROW_BYTES) + 1U;
    return take_rows(link, SLP_RECORD_SAVED_ROW, rows, SLP_SAVED_ROW_BYTES)
               ? slp_link_restore(link, link->setup.stage, bytes)
               : SLP_LINK_E_ROWS;
}

static slp_status obey_control(slp_link *link, uint32_t code) {
    slp_status status = SLP_OK;
    switch (code) {
    case SLP_RECORD_HELLO:
    case SLP_RECORD_DISCARD:
        link->staged_code = SLP_RECORD_NONE;
        slp_link_discard(link);
        break;
    case SLP_RECORD_RESET_COUNTERS:
        link->values.counters = (slp_link_counters){0};
        break;
    case SLP_RECORD_HOUSEKEEPING:
        status = slp_link_housekeeping(link);
        break;
    case SLP_RECORD_CONFIGURE:
        status = slp_link_configure(link);
        break;
    case SLP_RECORD_RESTORE:
        status = restore_from_stage(link);
        break;
    case SLP_RECORD_COMMIT:
        status = slp_link_commit(link);
        break;
    case SLP_RECORD_ABORT:
        link->unstored = link->unstored || (link->values.run.running != 0U);
        link->values.run.running = 0U;
        status = slp_link_answer(link, SLP_RECORD_RUN_STATE);
        break;
    case SLP_RECORD_RECOVER:
        status = slp_link_recover(link);
        break;
    default: /* NOOP */
        break;
    }
    return status;
}

static slp_status dispatch(slp_link *link, uint32_t code, uint32_t kind) {
    switch (kind) {
    case SLP_KIND_CONTROL:
        return obey_control(link, code);
    case SLP_KIND_LIVE:
        return (link->live != NULL) ? obey_live(link, code) : SLP_LINK_E_NO_PROBLEM;
    case SLP_KIND_EDIT:
        return edit_load_or_live(link, code);
    default:
        return obey_row(link, code);
    }
}

slp_status slp_link_obey(slp_link *link, const uint8_t *record, uint32_t room) {
    const uint32_t code = record[0];
    const uint32_t kind = slp_record_kind(code);
    slp_status status = SLP_LINK_E_FORMAT;
    if ((kind == (uint32_t)SLP_KIND_UNKNOWN) || (kind == (uint32_t)SLP_KIND_TELEMETRY)) {
        status = SLP_LINK_E_COMMAND;
    } else if ((room >= SLP_RECORD_HEADER) && (record[1] <= (room - SLP_RECORD_HEADER))) {
        status = slp_record_read(&link->values, record);
    } else {
        /* The record runs past the end of its packet. */
    }
    if (status == SLP_OK) {
        status = dispatch(link, code, kind);
    }
    if (status != SLP_OK) {
        link->staged_code = SLP_RECORD_NONE;
        /* The rest of the packet is skipped too, so whatever was refused, an open load is broken.
         */
        link->load = NULL;
        if ((code == (uint32_t)SLP_RECORD_CONFIGURE) || (code == (uint32_t)SLP_RECORD_RESTORE)) {
            /* Even so it opens, or the edits that follow would reach the live planner. */
            link->values.health.loading = 1U;
        }
    }
    return status;
}
