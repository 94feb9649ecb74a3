/* Loading a deck. The job is completed twice: the model needs the deck's fluid, and the wells need
 * the model's cells. The files are read once. */
#include "model/deck.h"

#include "base/memory.h"
#include "formats/schedule/calendar.h"
#include "formats/schedule/unapplied.h"
#include "model/property.h"
#include "model/reservoir.h"

#include <ctype.h>
#include <string.h>

static bool uses_own_grid(const struct job *job)
{
    return job->mesh.kind == MESH_FILE &&
           strcmp(job->mesh.file.reference, job->deck.file.reference) == 0;
}

static int read_files(struct deck_case *deck, struct deck *grid, const struct inputs *inputs,
                      struct findings *findings, struct error *err)
{
    struct file_request request = request_for(&deck->job->deck.file, inputs);
    struct document document;
    if (file_request_open(&request, &document, err))
        return -1;
    int status = 0;
    if (document.format == FORMAT_GRDECL)
        status = sections_read(&deck->sections, grid, &document, &request, findings, err);
    else
        status = error_set(err, ERROR_INVALID, "",
                           "This is not an Eclipse deck. Name a grid or a mesh as \"mesh\": "
                           "{\"file\": ...}, beside the job's own \"fluid\" and \"wells\".");
    document_close(&document);
    memcpy(deck->size, grid->size, sizeof deck->size);
    return status;
}

static bool multiply_fault(struct deck *grid, const char *name, double factor)
{
    char *pattern = memory_copy_text(name);
    for (char *letter = pattern; *letter; letter++)
        *letter = (char)toupper((unsigned char)*letter);
    bool is_found = deck_multiply_fault(grid, pattern, factor);
    free(pattern);
    return is_found;
}

/* The schedule's multipliers of faults come on top of the grid's. */
static int multiply_faults(const struct deck_case *deck, struct deck *grid, struct error *err)
{
    struct items items = {.err = err};
    for (size_t r = 0; r < deck->step.record_count && !items.has_failed; r++) {
        items.record = &deck->sections.records[r];
        if (strcmp(items.record->keyword, "MULTFLT") != 0 || items.record->count == 0)
            continue;
        const char *name = item_text(&items, 1);
        double factor = item_number(&items, 2, 1);
        item_number(&items, 3, 1); /* That of diffusion; or a name, if a slash is missing. */
        if (factor < 0)
            items_fail(&items, "The multiplier cannot be negative.");
        else if (!name || !multiply_fault(grid, name, factor))
            items_fail(&items, "There is no fault \"%.80s\". FAULTS must name it first.",
                       name ? name : "");
    }
    return items.has_failed ? -1 : 0;
}

static int read_case(struct deck_case *deck, struct deck *grid, const struct inputs *inputs,
                     struct findings *findings, struct error *err)
{
    const struct date *date = &deck->job->deck.date;
    if (read_files(deck, grid, inputs, findings, err) ||
        deck_fluid_read(&deck->fluid, &deck->sections, err) ||
        steps_choose(&deck->step, &deck->sections, &deck->fluid, deck->size,
                     (int[3]){date->year, date->month, date->day}, err))
        return -1;
    unapplied_warn(&deck->sections, deck->step.record_count, findings);
    return multiply_faults(deck, grid, err);
}

/* Finds the model's cells by their place in the grid. */
struct block_finder {
    const struct model *model;
    int *cells; /* One more than a mesh cell of each grid cell; 0 for an inactive one. */
};

static struct block_finder block_finder_create(const struct model *model)
{
    const int *size = model->grid;
    struct block_finder finder = {model, NEW(int, (size_t)size[0] * size[1] * size[2])};
    for (int c = 0; c < model->mesh->cell_count; c++)
        finder.cells[mesh_source_cell(model->mesh, c)] = c + 1;
    return finder;
}

static bool find_block(const void *context, const int cell[3], struct well_block *block)
{
    const struct block_finder *finder = context;
    const int *size = finder->model->grid;
    int found = finder->cells[cell[0] - 1 + size[0] * (cell[1] - 1 + size[1] * (cell[2] - 1))];
    if (!found)
        return false;
    struct cell_block source;
    reservoir_cell_block(finder->model, found - 1, &source);
    memcpy(block->permeability, source.permeability, sizeof block->permeability);
    memcpy(block->extent, source.size, sizeof block->extent);
    block->depth = -source.center[2];
    return true;
}

static json_t *write_display_units(const struct schedule_units *units)
{
    return json_pack("{ssssssssss}", "length", units->names.length, "time", units->names.time,
                     "pressure", units->names.pressure, "rate", units->names.rate, "permeability",
                     "mD");
}

static int collect_keys(const struct deck_case *deck, json_t *keys, struct findings *findings,
                        struct error *err)
{
    struct block_finder finder = {0};
    struct schedule_grid grid = {{deck->size[0], deck->size[1], deck->size[2]}};
    if (deck->model) {
        finder = block_finder_create(deck->model);
        grid.find_block = find_block;
        grid.context = &finder;
    }
    struct schedule schedule;
    int status = steps_go_to(&schedule, &deck->sections, &grid, deck->step.step, err);
    if (!status && !job_gives(deck->job, "wells"))
        status = deck_add_wells(deck, &schedule, keys, findings);
    if (!status) {
        deck_add_fluid(deck, keys, findings);
        deck_add_pressure(deck, &schedule, keys, findings);
    }
    schedule_close(&schedule);
    free(finder.cells);
    return status;
}

static void blame_deck(const struct job *job, struct error *err, struct findings *findings)
{
    document_blame(err, "/deck/file", job->deck.file.reference);
    findings_add(findings, err);
}

/* Only the last completion has its warnings kept. */
static struct job *complete_job(const struct deck_case *deck, bool is_last,
                                struct findings *findings)
{
    struct findings found = {0};
    struct error err;
    struct job *job = NULL;
    json_t *keys = json_pack("{s{ss}}", "deck", "date", calendar_text(deck->step.start).text);
    json_object_set_new(keys, "display_units", write_display_units(deck->sections.units));
    if (collect_keys(deck, keys, &found, &err))
        blame_deck(deck->job, &err, &found);
    else
        job = job_complete(deck->job, keys, &found);
    json_decref(keys);
    if (is_last || !job)
        findings_move(findings, &found);
    findings_clear(&found);
    return job;
}

static struct model *build_on_own_grid(struct deck_case *deck, struct deck *grid,
                                       const struct inputs *inputs, struct findings *findings)
{
    struct job *first = complete_job(deck, false, findings);
    struct model *model = first ? reservoir_model(first, grid, inputs, findings) : NULL;
    job_destroy(first);
    if (!model)
        return NULL;
    deck->model = model;
    model->job = complete_job(deck, true, findings);
    if (model->job)
        return model;
    model_destroy(model);
    return NULL;
}

static struct model *build_on_other_mesh(const struct deck_case *deck, const struct inputs *inputs,
                                         struct findings *findings)
{
    struct job *job = complete_job(deck, true, findings);
    struct model *model = job ? model_from_mesh(job, inputs, findings) : NULL;
    if (model)
        model->job = job;
    else
        job_destroy(job);
    return model;
}

struct model *model_from_deck(const struct job *job, const struct inputs *inputs,
                              struct findings *findings)
{
    struct deck_case deck = {job};
    struct deck grid = {0};
    struct error err;
    struct model *model = NULL;
    if (read_case(&deck, &grid, inputs, findings, &err))
        blame_deck(job, &err, findings);
    else if (uses_own_grid(job))
        model = build_on_own_grid(&deck, &grid, inputs, findings);
    else
        model = build_on_other_mesh(&deck, inputs, findings);
    deck_clear(&grid);
    sections_clear(&deck.sections);
    return model;
}
