/* The public calls: packets are taken in order and once each, and runs go on between them. */
#include "handler.h"

SLP_STATIC_ASSERT(link_fits, sizeof(struct slp_link) <= (size_t)SLP_LINK_BYTES);

static bool is_aligned(const void *memory) {
    return ((uintptr_t)memory % 8U) == 0U;
}

static slp_status check_setup(const slp_link_setup *setup) {
    const bool stores = setup->slots[0] != NULL;
    if ((setup->workspaces[0] == NULL) || (setup->workspaces[1] == NULL) ||
        (setup->stage == NULL)) {
        return SLP_E_NULL;
    }
    if ((setup->apid > (uint32_t)SLP_LINK_MAX_APID) || (stores != (setup->slots[1] != NULL))) {
        return SLP_LINK_E_SETUP;
    }
    if (!is_aligned(setup->workspaces[0]) || !is_aligned(setup->workspaces[1]) ||
        !is_aligned(setup->stage) ||
        (stores && (setup->slot_bytes <= (size_t)SLP_LINK_SLOT_HEADER))) {
        return SLP_E_MEMORY;
    }
    return SLP_OK;
}

slp_status slp_link_init(void *memory, size_t bytes, const slp_link_setup *setup, slp_link **link) {
    if ((memory == NULL) || (setup == NULL) || (link == NULL)) {
        return SLP_E_NULL;
    }
    if ((bytes < (size_t)SLP_LINK_BYTES) || !is_aligned(memory)) {
        return SLP_E_MEMORY;
    }
    const slp_status status = check_setup(setup);
    if (status == SLP_OK) {
        slp_link *fresh = memory;
        (void)memset(fresh, 0, sizeof(*fresh));
        fresh->setup = *setup;
        fresh->framer.apid = setup->apid;
        fresh->values.health.workspace_room = (uint32_t)setup->workspace_bytes;
        (void)slp_link_recover(fresh); /* with nothing stored, the handler starts empty */
        *link = fresh;
    }
    return status;
}

size_t slp_link_receive(slp_link *link, const uint8_t *bytes, size_t count) {
    if ((link == NULL) || (bytes == NULL)) {
        return 0U;
    }
    slp_framer *framer = &link->framer;
    const uint32_t room = (uint32_t)SLP_LINK_MAX_PACKET - framer->filled;
    const uint32_t taken = (count < room) ? (uint32_t)count : room;
    (void)memmove(&framer->bytes[framer->filled], bytes, taken);
    framer->filled += taken;
    return taken;
}

uint32_t slp_link_running(const slp_link *link) {
    return (link != NULL) ? link->values.run.running : 0U;
}

slp_planner *slp_link_planner(slp_link *link) {
    return (link != NULL) ? link->live : NULL;
}

slp_status slp_link_store(slp_link *link) {
    if (link == NULL) {
        return SLP_E_NULL;
    }
    link->unstored = false;
    return (link->live != NULL) ? slp_link_write_slot(link, link->live) : SLP_LINK_E_NO_PROBLEM;
}

static uint32_t read_counter(const slp_link *link) {
    return (link->setup.instructions != NULL) ? link->setup.instructions() : 0U;
}

/* Stores what has changed, and counts the outcome by its cause. */
static uint8_t conclude(slp_link *link, slp_status status) {
    const slp_status stored = link->unstored ? slp_link_store(link) : SLP_OK;
    const slp_status outcome = ((status < SLP_E_FIRST) && (stored != SLP_OK)) ? stored : status;
    if (outcome >= SLP_LINK_FIRST) {
        link->values.counters.refusals[outcome - SLP_LINK_FIRST]++;
    } else if (outcome >= SLP_E_FIRST) {
        link->values.counters.planner_refusals++;
    } else {
        /* Nothing was refused. */
    }
    return (uint8_t)outcome;
}

/* Carries out the commands of the packet at the front of the buffer, until one is refused. */
static void obey_packet(slp_link *link) {
    const uint8_t *bytes = link->framer.bytes;
    const uint32_t end = link->frame.size - SLP_FRAME_CRC;
    slp_link_ack *ack = &link->last_ack;
    slp_status status = SLP_OK;
    *ack = (slp_link_ack){.count = link->frame.count, .crc = link->frame.crc};
    ack->next_count = (uint16_t)((link->frame.count + 1U) & SLP_FRAME_COUNT_MASK);
    link->greeted = true;
    link->answer_bytes = 0U;
    link->values.counters.packets++;
    for (uint32_t at = SLP_FRAME_HEADER; (at < end) && (status == SLP_OK);
         at += SLP_RECORD_HEADER + bytes[at + 1U]) {
        const uint32_t before = read_counter(link);
        status = slp_link_obey(link, &bytes[at], end - at);
        ack->instructions += read_counter(link) - before;
        if (status == SLP_OK) {
            ack->accepted++;
            link->values.counters.commands++;
        }
    }
    ack->status = conclude(link, status);
}

/* SLP_OK if the packet is the next one, SLP_DONE if it is the last one again, or else the fault. */
static slp_status judge_packet(const slp_link *link) {
    const slp_frame *frame = &link->frame;
    if (frame->status != SLP_OK) {
        return frame->status;
    }
    if (!link->greeted) {
        const bool hello = link->framer.bytes[SLP_FRAME_HEADER] == (uint8_t)SLP_RECORD_HELLO;
        return hello ? SLP_OK : SLP_LINK_E_RESTARTED;
    }
    if ((frame->count == link->last_ack.count) && (frame->crc == link->last_ack.crc)) {
        return SLP_DONE;
    }
    return (frame->count == link->last_ack.next_count) ? SLP_OK : SLP_LINK_E_SEQUENCE;
}

static uint32_t answer_packet(slp_link *link, uint8_t *body) {
    const slp_status verdict = judge_packet(link);
    slp_link_ack *ack = &link->values.ack;
    uint32_t answer_bytes = 0U;
    if (verdict >= SLP_E_FIRST) {
        *ack = (slp_link_ack){.count = link->frame.count, .crc = link->frame.crc};
        ack->next_count = link->last_ack.next_count;
        ack->status = conclude(link, verdict);
    } else {
        if (verdict == SLP_OK) {
            obey_packet(link);
        } else {
            link->values.counters.repeats++;
        }
        *ack = link->last_ack;
        answer_bytes = link->answer_bytes;
    }
    slp_frame_drop(&link->framer, link->frame.size);
    const uint32_t ack_bytes = slp_record_write(&link->values, SLP_RECORD_ACK, body);
    (void)memmove(&body[ack_bytes], link->answers, answer_bytes);
    return ack_bytes + answer_bytes;
}

/* Steps the planner once. Returns whether that ended the run. */
static bool run_slice(slp_link *link, uint32_t most_work) {
    slp_link_run *run = &link->values.run;
    uint32_t work = most_work;
    if ((run->slice_work != 0U) && (run->slice_work < work)) {
        work = run->slice_work;
    }
    if (run->work_left < work) {
        work = (uint32_t)run->work_left;
    }
    const uint32_t before = read_counter(link);
    const slp_status status = slp_step(link->live, work);
    const uint32_t spent = read_counter(link) - before;
    if (spent > run->longest_slice) {
        run->longest_slice = spent;
        run->longest_work_left = run->work_left;
    }
    run->work_left -= work;
    run->instructions += spent;
    if ((status != SLP_OK) || (run->work_left == 0U)) {
        run->running = 0U;
        link->unstored = true;
        run->status = conclude(link, status);
    }
    return run->running == 0U;
}

size_t slp_link_poll(slp_link *link, uint32_t work, uint8_t *packet) {
    if ((link == NULL) || (packet == NULL)) {
        return 0U;
    }
    uint8_t *body = &packet[SLP_FRAME_HEADER];
    uint32_t body_bytes = 0U;
    slp_frame_find(&link->framer, &link->frame);
    link->values.counters.noise_bytes += link->frame.noise_bytes;
    if (!link->announced) {
        link->announced = true;
        body_bytes = slp_record_write(&link->values, SLP_RECORD_HEALTH, body);
    } else if (link->frame.size > 0U) {
        body_bytes = answer_packet(link, body);
    } else if ((link->values.run.running != 0U) && (work > 0U) && run_slice(link, work)) {
        body_bytes = slp_record_write(&link->values, SLP_RECORD_RUN_STATE, body);
    } else {
        /* There is nothing to say. */
    }
    return (body_bytes > 0U) ? slp_frame_wrap(&link->framer, packet, body_bytes) : 0U;
}
