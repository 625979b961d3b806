/* The records that follow the ACK in a reply. */
#include "handler.h"

static bool has_room(const slp_link *link, uint32_t code) {
    return (slp_record_bytes(SLP_RECORD_ACK) + link->answer_bytes + slp_record_bytes(code)) <=
           SLP_FRAME_MAX_BODY;
}

slp_status slp_link_answer(slp_link *link, uint32_t code) {
    if (!has_room(link, code)) {
        return SLP_LINK_E_REPLY_FULL;
    }
    link->answer_bytes += slp_record_write(&link->values, code, &link->answers[link->answer_bytes]);
    return SLP_OK;
}

slp_status slp_link_housekeeping(slp_link *link) {
    if (link->setup.stack_bytes != NULL) {
        link->values.health.stack_bytes = link->setup.stack_bytes();
    }
    slp_status status = slp_link_answer(link, SLP_RECORD_HEALTH);
    if (status == SLP_OK) {
        status = slp_link_answer(link, SLP_RECORD_RUN_STATE);
    }
    if ((status == SLP_OK) && (link->live != NULL)) {
        status = slp_read_report(link->live, &link->values.report);
        if (status == SLP_OK) {
            status = slp_link_answer(link, SLP_RECORD_REPORT);
        }
    }
    return status;
}

slp_status slp_link_read_list(slp_link *link, uint32_t code) {
    slp_link_values *values = &link->values;
    slp_status status = (code == (uint32_t)SLP_RECORD_WINDOW)
                            ? slp_read_windows(link->live, values->id, values->first, link->windows,
                                               SLP_LINK_PAGE, &values->total)
                            : slp_read_plan(link->live, values->first, link->observations,
                                            SLP_LINK_PAGE, &values->total);
    if (status == SLP_OK) {
        status = slp_link_answer(link, SLP_RECORD_TOTAL);
    }
    if ((status == SLP_OK) && (values->first < values->total)) {
        for (uint32_t i = 0U; (i < SLP_LINK_PAGE) && (i < (values->total - values->first)); i++) {
            values->observation = link->observations[i];
            values->window = link->windows[i];
            /* The sender asks again from the first one that did not fit. */
            (void)slp_link_answer(link, code);
        }
    }
    return status;
}

slp_status slp_link_read_saved(slp_link *link) {
    const uint8_t *stage = link->setup.stage;
    uint32_t at = link->values.first;
    if ((link->staged_code != (uint32_t)SLP_RECORD_SAVED) || (at >= link->staged_bytes)) {
        return SLP_LINK_E_ROWS;
    }
    while ((at < link->staged_bytes) && has_room(link, SLP_RECORD_SAVED)) {
        for (uint32_t i = 0U; i < SLP_SAVED_ROW_BYTES; i++) {
            link->values.saved[i] = (at < link->staged_bytes) ? stage[at] : 0U;
            at++;
        }
        (void)slp_link_answer(link, SLP_RECORD_SAVED);
    }
    return (at == link->values.first) ? SLP_LINK_E_REPLY_FULL : SLP_OK;
}
