/* Describing a deck's fluid, dates and wells as JSON. */
#include "formats/schedule/overview.h"

#include "base/json.h"
#include "formats/schedule/calendar.h"
#include "formats/schedule/steps.h"
#include "formats/schedule/unapplied.h"

#include <math.h>

static json_t *describe_well(const struct schedule_well *well, const struct deck_fluid *fluid)
{
    struct well_control control = well_control(well, fluid);
    bool is_shut = !control.is_connected || control.is_unknown;
    const char *mode = control.is_on_rate ? "rate" : "pressure";
    json_t *description =
        json_pack("{so ss sI ss}", "name", json_text(well->name), "type",
                  well->role == ROLE_INJECTOR ? "injector" : "producer", "connections",
                  (json_int_t)well->connection_count, "control", is_shut ? "shut" : mode);
    if (!is_shut && isfinite(control.rate))
        json_object_set_new(description, "rate", json_real(control.rate));
    if (!is_shut && control.has_own_pressure)
        json_object_set_new(description, "pressure", json_real(control.pressure));
    return description;
}

static void describe_fluid(const struct deck_fluid *fluid, json_t *overview)
{
    json_t *phases = json_array();
    for (int phase = 0; phase < PHASE_COUNT; phase++)
        if (fluid->has_phase[phase])
            json_array_append_new(phases, json_string(phase_name(phase)));
    json_object_set_new(overview, "phases", phases);
    if (fluid->is_described)
        json_object_set_new(
            overview, "fluid",
            json_pack("{sfsf}", "viscosity", fluid->viscosity, "density", fluid->density));
}

static int describe_schedule(const struct deck_sections *sections, const struct deck_fluid *fluid,
                             const int size[3], json_t *overview, struct error *err)
{
    struct step_choice choice;
    if (steps_choose(&choice, sections, fluid, size, (int[3]){0}, err))
        return -1;
    json_object_update_new(overview,
                           json_pack("{sssssiss}", "start", calendar_text(choice.first).text, "end",
                                     calendar_text(choice.last).text, "steps", choice.step_count,
                                     "date", calendar_text(choice.start).text));

    struct schedule_grid grid = {{size[0], size[1], size[2]}};
    struct schedule schedule;
    int status = steps_go_to(&schedule, sections, &grid, choice.step, err);
    json_t *wells = json_array();
    for (size_t w = 0; w < schedule.well_count; w++)
        json_array_append_new(wells, describe_well(&schedule.wells[w], fluid));
    json_object_set_new(overview, "wells", wells);

    struct findings findings = {0};
    unapplied_warn(sections, schedule.position, &findings);
    json_object_set_new(overview, "warnings",
                        findings.warnings ? json_incref(findings.warnings) : json_array());
    findings_clear(&findings);
    schedule_close(&schedule);
    return status;
}

static json_t *list_includes(const struct deck *deck)
{
    json_t *names = json_array(), *path;
    const char *name;
    json_object_foreach (deck->includes, name, path)
        json_array_append_new(names, json_string(name));
    return names;
}

json_t *overview_of_deck(const struct document *document)
{
    struct deck deck = {0};
    struct deck_sections sections = {0};
    struct findings findings = {0};
    struct deck_fluid fluid;
    struct error err;
    int status =
        sections_read(&sections, &deck, document, &(struct file_request){0}, &findings, &err);
    json_t *overview =
        json_pack("{soss}", "includes", list_includes(&deck), "units", sections.units->name);
    if (!status)
        status = deck_fluid_read(&fluid, &sections, &err);
    if (!status) {
        describe_fluid(&fluid, overview);
        status = describe_schedule(&sections, &fluid, deck.size, overview, &err);
    }
    if (status && !deck.has_gaps)
        json_object_set_new(overview, "problem", json_text(err.message));
    findings_clear(&findings);
    sections_clear(&sections);
    deck_clear(&deck);
    return overview;
}

double overview_count_cells(const char *path)
{
    struct document document;
    struct error ignored;
    if (document_open(&document, path, &ignored))
        return 0;
    struct deck deck = {.is_simulation = true};
    struct findings findings = {0};
    if (document.format == FORMAT_GRDECL)
        deck_read(&deck, &document, &(struct file_request){0}, &findings, &ignored);
    double cells = (double)deck_cells(&deck);
    findings_clear(&findings);
    deck_clear(&deck);
    document_close(&document);
    return cells;
}

json_t *overview_find_includes(const char *path, struct error *err)
{
    struct document document;
    if (document_open(&document, path, err))
        return NULL;
    struct file_request request = {&(struct inputs){"."}, path};
    struct deck deck = {0};
    struct deck_sections sections = {0};
    struct findings findings = {0};
    json_t *includes = NULL;
    if (document.format != FORMAT_GRDECL)
        includes = json_object();
    else if (sections_read(&sections, &deck, &document, &request, &findings, err) == 0)
        includes = json_incref(deck.includes);
    findings_clear(&findings);
    sections_clear(&sections);
    deck_clear(&deck);
    document_close(&document);
    return includes;
}
