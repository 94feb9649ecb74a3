/* Lists what Porebound makes of a reservoir grid, for comparisons with other simulators.
 *
 *     list_connections FILE [deck|mesh] [cells]
 *
 * Prints "i j k i j k transmissibility" for each connection, in m^3. With "cells" it prints
 * "i j k volume pore_volume opening moment_error" for each cell instead: the length of the sum of
 * its area normals, over their greatest; and how far the sum of normal * offset^T is from
 * volume * I, over the volume. Warnings and mistakes go to the standard error. */
#include "formats/grdecl/deck.h"
#include "job/read.h"
#include "mesh/vec3.h"
#include "model/reservoir.h"

#include <stdio.h>
#include <string.h>

static void print_indices(const struct mesh *mesh, int cell)
{
    int source = mesh_source_cell(mesh, cell), nx = mesh->grid[0], ny = mesh->grid[1];
    printf("%d %d %d ", source % nx + 1, source / nx % ny + 1, source / nx / ny + 1);
}

static void print_connections(const struct mesh *mesh)
{
    for (int face = 0; face < mesh->faces.count; face++) {
        if (mesh->faces.cells[face][1] < 0)
            continue;
        print_indices(mesh, mesh->faces.cells[face][0]);
        print_indices(mesh, mesh->faces.cells[face][1]);
        printf("%.12g\n", mesh->faces.values[FACE_TRANSMISSIBILITY][face]);
    }
}

static void print_cell(const struct model *model, int cell)
{
    const struct mesh *mesh = model->mesh;
    double volume = mesh_cell_volume(mesh, cell), center[3];
    mesh_cell_centroid(mesh, cell, center);

    double sum[3] = {0}, greatest = 0, moment[3][3] = {{-1, 0, 0}, {0, -1, 0}, {0, 0, -1}};
    for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1); side++) {
        double normal[3], offset[3];
        mesh_side_geometry(mesh, cell, side, normal, offset);
        vec3_subtract(offset, offset, center);
        vec3_add(sum, 1, normal);
        greatest = fmax(greatest, vec3_norm(normal));
        for (int d = 0; d < 3; d++)
            vec3_add(moment[d], normal[d] / volume, offset);
    }

    const double *porosity = model->values[CELL_POROSITY];
    print_indices(mesh, cell);
    printf("%.12g %.12g %.3g %.3g\n", volume, porosity ? porosity[cell] * volume : NAN,
           vec3_norm(sum) / greatest,
           vec3_norm(moment[0]) + vec3_norm(moment[1]) + vec3_norm(moment[2]));
}

static struct model *load(const struct job *job, bool is_simulation, struct findings *findings)
{
    struct inputs inputs = {.folder = "."};
    struct file_request request = request_for(&job->mesh.file, &inputs);
    struct deck deck = {.is_simulation = is_simulation};
    struct document document = {0};
    struct error err;
    struct model *model = NULL;
    if (file_request_open(&request, &document, &err) ||
        deck_read(&deck, &document, &request, findings, &err))
        findings_add(findings, &err);
    else
        model = reservoir_model(job, &deck, &inputs, findings);
    document_close(&document);
    deck_clear(&deck);
    return model;
}

int main(int argc, char **argv)
{
    if (argc < 2)
        return 2;
    struct findings findings = {0};
    json_t *document =
        json_pack("{s{ss} ss s{sf} s[{ss sf}]}", "mesh", "file", argv[1], "formulation", "tpfa",
                  "fluid", "viscosity", 1e-3, "boundaries", "on", "xmin", "pressure", 0.0);
    struct job *job = job_read_document(document, false, &findings);
    struct model *model =
        job ? load(job, argc > 2 && strcmp(argv[2], "deck") == 0, &findings) : NULL;

    for (int cell = 0; model && argc > 3 && cell < model->mesh->cell_count; cell++)
        print_cell(model, cell);
    if (model && argc <= 3)
        print_connections(model->mesh);
    json_dumpf(findings.errors ? findings.errors : findings.warnings, stderr, 0);

    int status = model ? 0 : 1;
    model_destroy(model);
    job_destroy(job);
    json_decref(document);
    findings_clear(&findings);
    return status;
}
