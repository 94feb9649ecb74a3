/* The signatures of other programs' files. The first row that fits a file wins. */
#include "formats/foreign.h"

#include "base/memory.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define BY_MESHIO(name) "Convert it with `meshio convert " name " mesh.vtu`"
#define BY_FLOPY                                                                                 \
    "Load the model with FloPy, export it with flopy.export.vtk.Vtk(model, xml=True), and name " \
    "the .vtu file."
#define BY_GDAL \
    "Convert it with `gdal_translate -of XYZ FILE k.csv`, and add a first row of names: x y k."
#define FILL_SURFACE "Mesh the volume inside it with Gmsh, and name the .msh file."

#define HDF5 "\x89HDF\r\n"
#define ZIP "PK\3\4"
#define EXODUS \
    "The file is an Exodus mesh. " BY_MESHIO("mesh.exo") ", or save it from ParaView as .vtu."
#define ABAQUS "The file is an Abaqus input file. " BY_MESHIO("mesh.inp") "."
#define MODFLOW "The file is a part of a MODFLOW model. " BY_FLOPY
#define STL "The file is an STL surface, which has no cells. " FILL_SURFACE
#define PLY "The file is a PLY surface, which has no cells. " FILL_SURFACE
#define ROFF "The file is a ROFF grid. Export it from RMS, ResInsight or xtgeo as GRDECL."
#define GMSH_SCRIPT                                                                             \
    "This is a Gmsh script, which Porebound does not run. Mesh it with `gmsh -2 FILE.geo` (or " \
    "-3), and name the .msh file."

/* How much of a file is searched for a signature's words. */
enum { HEAD_BYTES = 65536 };

struct signature {
    const char *start; /* What the file starts with; in a text, in any case and after blanks. */
    const char *words; /* What its head also holds, or NULL. */
    const char *advice;
};

static const struct signature binary_signatures[] = {
    {HDF5, "ENS_MAA", "The file is a MED mesh, as Salome writes. " BY_MESHIO("mesh.med") "."},
    {HDF5, "num_el_blk", EXODUS},
    {HDF5, "VTKHDF", "The file is in the VTKHDF format. Open it in ParaView, and save it as .vtu."},
    {HDF5, "CGNS",
     "The file is a CGNS mesh. Open it in ParaView, apply Merge Blocks, and save it as .vtu."},
    {HDF5, NULL,
     "The file is in HDF5, as Exodus, MED, NetCDF and XDMF data are. Convert a mesh with `meshio "
     "convert FILE mesh.vtu` (for XDMF, name the .xdmf file), and save an array with numpy.save."},
    {"CDF", "num_el_blk", EXODUS},
    {"CDF", NULL,
     "The file is in NetCDF. Read the array with xarray, and save it with numpy.save."},
    {ZIP, "xl/", "The file is an Excel workbook (.xlsx). Save the sheet as CSV."},
    {ZIP, "opendocument.spreadsheet",
     "The file is an OpenDocument workbook. Save the sheet as CSV."},
    {ZIP, ".npy", "The file is a NumPy archive (.npz). Save the one array with numpy.save."},
    {ZIP, NULL,
     "The file is a workbook or a ZIP archive. Save the sheet as CSV, or unpack the archive."},
    {"\xd0\xcf\x11\xe0", NULL, "The file is an old Excel workbook (.xls). Save the sheet as CSV."},
    {"7z\xbc\xaf", NULL, "The file is a 7-Zip archive. Unpack it."},
    {"BZh", NULL, "The file is compressed with bzip2. Unpack it, or use gzip or xz."},
    {"\x28\xb5\x2f\xfd", NULL, "The file is compressed with zstd. Unpack it, or use gzip or xz."},
    {"MATLAB ", NULL, "The file is a MATLAB workspace. Save the array as CSV, with writematrix."},
    {"II*", NULL, "The file is a TIFF raster. Read it with rasterio, and save it with numpy.save."},
    {"GRID DIS", NULL, MODFLOW},
    {"roff-bin", NULL, ROFF},
    {"ply", NULL, PLY},
};

static const struct signature text_signatures[] = {
    {"<", "<Xdmf", "The file is an XDMF mesh. " BY_MESHIO("mesh.xdmf") ", beside its .h5 file."},
    {"<", "<dolfin", "The file is a DOLFIN XML mesh. " BY_MESHIO("mesh.xml") "."},
    {"<", "<OpenGeoSysProject",
     "The file is an OpenGeoSys project. Name the .vtu file of its mesh."},
    {"{", "\"FeatureCollection\"",
     "The file is GeoJSON, which holds outlines but no cells. Give its corners as the polygon of "
     "the job's mesh.outline, or mesh it with Gmsh."},
    {"solid", "facet normal", STL},
    {"ply\n", NULL, PLY},
    {"ISO-10303", NULL,
     "The file is a STEP drawing, which has no cells. Mesh it with `gmsh -3 FILE`, and name the "
     ".msh file."},
    {"*", "\n*node", ABAQUS},
    {"*node", NULL, ABAQUS},
    {"MeshVersionFormatted", NULL, "The file is a Medit mesh. " BY_MESHIO("mesh.mesh") "."},
    {"", "\nBEGIN BULK", "The file is a Nastran mesh. " BY_MESHIO("mesh.bdf") "."},
    {"-1\n", "  2411\n",
     "The file is an I-DEAS universal mesh. Convert it with `gmsh FILE.unv -save -o mesh.msh`."},
    {"(", "\n(10 (",
     "The file is an ANSYS Fluent mesh. Convert it with `meshio convert -i ansys FILE mesh.vtu`."},
    {"", "\nFoamFile",
     "The file is a part of an OpenFOAM case. Convert the case with foamToVTK, and name its "
     "internal.vtu."},
    {"PROBLEM:", "\nDIMENS", "The file is a FEFLOW model. Export its mesh from FEFLOW as VTU."},
    {"roff-asc", NULL, ROFF},
    {"ncols", "nrows", "The file is an Esri ASCII raster. " BY_GDAL},
    {"DSAA", NULL, "The file is a Surfer grid. " BY_GDAL},
    {"", "BEGIN options", MODFLOW},
    {"", "BEGIN dimensions", MODFLOW},
    {"#", "MODFLOW", MODFLOW},
    {"", ");\n", GMSH_SCRIPT},
    {"", "};\n", GMSH_SCRIPT},
};

/* It has no signature, but 80 bytes of title, a count, and 50 bytes for each triangle. */
static bool is_binary_stl(const char *bytes, size_t size)
{
    uint32_t count;
    if (size <= 84)
        return false;
    memcpy(&count, bytes + 80, sizeof count);
    return size == 84 + 50 * (uint64_t)count;
}

const char *foreign_binary_advice(const char *bytes, size_t size)
{
    size_t head = size < HEAD_BYTES ? size : HEAD_BYTES;
    for (size_t i = 0; i < COUNT_OF(binary_signatures); i++) {
        const struct signature *row = &binary_signatures[i];
        if (size >= strlen(row->start) && memcmp(bytes, row->start, strlen(row->start)) == 0 &&
            (!row->words || memmem(bytes, head, row->words, strlen(row->words))))
            return row->advice;
    }
    return is_binary_stl(bytes, size) ? STL : NULL;
}

const char *foreign_text_advice(const char *text)
{
    char *head = strndup(text + strspn(text, " \t\n"), HEAD_BYTES);
    const char *advice = NULL;
    for (size_t i = 0; head && !advice && i < COUNT_OF(text_signatures); i++) {
        const struct signature *row = &text_signatures[i];
        if (strncasecmp(head, row->start, strlen(row->start)) == 0 &&
            (!row->words || strcasestr(head, row->words)))
            advice = row->advice;
    }
    free(head);
    return advice;
}
