/* A whole deck: what an upload says of it, and its wells in the step that a job would take. */
#include "formats/schedule/overview.h"
#include "formats/schedule/steps.h"
#include "properties.h"

#include <assert.h>
#include <math.h>

/* Every third cell is inactive. */
static bool find_block(const void *context, const int cell[3], struct well_block *block)
{
    const int *size = context;
    for (int d = 0; d < 3; d++)
        assert(cell[d] >= 1 && cell[d] <= size[d]);
    *block = (struct well_block){{1e-13, 2e-13, 0}, {20, 10, 5}, 1000 + cell[2]};
    return (cell[0] + cell[1] + cell[2]) % 3 != 0;
}

static int check_wells(const struct deck_sections *sections, const int size[3], struct error *err)
{
    struct deck_fluid fluid;
    struct step_choice choice;
    if (deck_fluid_read(&fluid, sections, err) ||
        steps_choose(&choice, sections, &fluid, size, (int[3]){0}, err))
        return -1;
    assert(choice.step >= 1 && choice.step <= choice.step_count);
    assert(choice.first <= choice.start && choice.start <= choice.end && choice.end <= choice.last);

    struct schedule_grid grid = {{size[0], size[1], size[2]}, find_block, size};
    struct schedule schedule;
    steps_go_to(&schedule, sections, &grid, choice.step, err);
    for (size_t w = 0; !schedule.items.has_failed && w < schedule.well_count; w++) {
        const struct schedule_well *well = &schedule.wells[w];
        struct well_control control = well_control(well, &fluid);
        assert(!control.is_connected || isfinite(well->reference_depth));
        for (size_t c = 0; c < well->connection_count; c++)
            assert(!(connection_factor(&well->connections[c], &schedule.items) < 0));
    }
    schedule_close(&schedule);
    return schedule.items.has_failed ? -1 : 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct document document;
    if (!fuzz_document(data, size, FORMAT_GRDECL, &document))
        return 0;
    json_t *overview = overview_of_deck(&document);
    assert(json_is_array(json_object_get(overview, "includes")));
    json_decref(overview);

    struct deck deck = {0};
    struct deck_sections sections = {0};
    struct findings findings = {0};
    struct error err = {0};
    if (sections_read(&sections, &deck, &document, &(struct file_request){0}, &findings, &err) ||
        check_wells(&sections, deck.size, &err))
        fuzz_check_error(&err);
    findings_clear(&findings);
    sections_clear(&sections);
    deck_clear(&deck);
    document_close(&document);
    return 0;
}
