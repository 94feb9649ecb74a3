/* The reader of reservoir grids, in text and binary: as a mesh, as a permeability, and as a model
 * with its connections. It has one upload of each kind that it may name. */
#include "formats/grdecl/deck.h"
#include "job/read.h"
#include "model/reservoir.h"
#include "properties.h"

#include <assert.h>
#include <math.h>

#define UPLOAD(digit) "sha256:000000000000000000000000000000000000000000000000000000000000000" digit

static struct job *make_job(const char *formulation, struct findings *findings)
{
    json_t *document = json_pack("{s{ss} ss s{sf} s[{ss sf}]}", "mesh", "file", UPLOAD("0"),
                                 "formulation", formulation, "fluid", "viscosity", 1e-3,
                                 "boundaries", "on", "xmin", "pressure", 0.0);
    struct job *job = job_read_document(document, false, findings);
    json_decref(document);
    assert(job);
    return job;
}

static void check_connections(const struct mesh *mesh)
{
    const double *transmissibilities = mesh->faces.values[FACE_TRANSMISSIBILITY];
    const double *resistances = mesh->faces.values[FACE_RESISTANCE];
    for (int face = 0; face < mesh->faces.count; face++) {
        if (transmissibilities)
            assert(transmissibilities[face] >= 0 && isfinite(transmissibilities[face]));
        if (resistances)
            assert(!isnan(resistances[face]));
    }
}

static void check_model(const uint8_t *data, size_t size, const struct file_request *request)
{
    struct document document;
    if (!fuzz_document(data, size, FORMAT_GRDECL, &document))
        return;
    struct findings findings = {0};
    struct error err = {0};
    struct job *job = make_job(size % 2 ? "tpfa" : "rt0", &findings);
    struct deck deck = {.is_simulation = size % 4 < 2};

    struct model *model = NULL;
    if (deck_read(&deck, &document, request, &findings, &err) == 0)
        model = reservoir_model(job, &deck, request->inputs, &findings);
    if (model)
        check_connections(model->mesh);

    model_destroy(model);
    deck_clear(&deck);
    job_destroy(job);
    findings_clear(&findings);
    document_close(&document);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    json_t *includes = json_pack("{ss ss ss}", "PART.INC", UPLOAD("0"), "CASE.EGRID", UPLOAD("1"),
                                 "CASE.INIT", UPLOAD("2"));
    int layer = size % 3 ? 0 : 2;
    struct file_request request = {.inputs = &(struct inputs){FUZZ_SEEDS "/uploads", true},
                                   .reference = UPLOAD("0"),
                                   .includes = includes,
                                   .layers = {layer, layer}};
    fuzz_check_mesh(data, size, FORMAT_GRDECL, &request);
    fuzz_check_property(data, size, FORMAT_GRDECL, &request);
    check_model(data, size, &request);
    json_decref(includes);
    return 0;
}
