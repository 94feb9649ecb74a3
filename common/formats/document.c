/* Recognising and decoding a user's file. */
#include "formats/document.h"

#include "base/file.h"
#include "base/memory.h"
#include "formats/foreign.h"
#include "formats/gmsh/gmsh.h"
#include "formats/grdecl/binary.h"
#include "formats/grdecl/deck.h"
#include "formats/limits.h"
#include "formats/npy/npy.h"
#include "formats/unpack.h"
#include "formats/vtk/vtk.h"
#include "text/decode.h"

#include <string.h>

static enum format recognise_text(const char *text)
{
    if (vtk_recognise(text))
        return FORMAT_VTK;
    const char *first = text + strspn(text, " \t\n");
    bool is_nastran = *first == '$' && first[1] != 'M' && strstr(first, "\nBEGIN BULK");
    if (is_nastran || strncmp(first, "PROBLEM:", 8) == 0)
        return FORMAT_UNKNOWN; /* Nastran and FEFLOW would pass for Gmsh and Eclipse. */
    if (*first == '$' || strstr(first, "\n$MeshFormat"))
        return FORMAT_GMSH;
    if (*first == '<')
        return strstr(first, "<VTKFile") ? FORMAT_VTU : FORMAT_UNKNOWN;
    if (*first == '{')
        return FORMAT_UNKNOWN;
    bool is_grid = deck_recognise(first) || binary_recognise(first, strlen(first));
    return is_grid ? FORMAT_GRDECL : FORMAT_CSV;
}

/* A format that must not be decoded as text, or else FORMAT_UNKNOWN. */
static enum format recognise_binary(const char *bytes, size_t size)
{
    if (npy_recognise(bytes, size))
        return FORMAT_NPY;
    if (vtk_is_binary(bytes))
        return FORMAT_VTK;
    if (gmsh_is_binary(bytes, size))
        return FORMAT_GMSH;
    if (binary_recognise(bytes, size))
        return FORMAT_GRDECL;
    bool is_vtk = memmem(bytes, size < 4096 ? size : 4096, "<VTKFile", 8);
    return is_vtk && strstr(bytes, "<AppendedData") ? FORMAT_VTU : FORMAT_UNKNOWN;
}

static int unpack(struct document *document, struct error *err)
{
    size_t size = 0;
    char *bytes = unpack_file(document->bytes, document->size, &size, err);
    document_close(document);
    *document = (struct document){bytes, size};
    return bytes ? 0 : -1;
}

static int decode(struct document *document, struct error *err)
{
    struct text text;
    int status = text_decode(document->bytes, document->size, &text, err);
    const char *advice = status ? foreign_binary_advice(document->bytes, document->size) : NULL;
    if (advice)
        error_fill(err, ERROR_INVALID, "", "%s", advice);
    document_close(document);
    *document = (struct document){text.bytes, text.size};
    return status;
}

int document_take(struct document *document, char *bytes, size_t size, struct error *err)
{
    *document = (struct document){bytes, size};
    if (unpack_recognise(bytes, size) && unpack(document, err))
        return -1;
    document->format = recognise_binary(document->bytes, document->size);
    if (document->format)
        return 0;
    if (!text_is_plain(document->bytes, document->size) && decode(document, err))
        return -1;
    document->format = recognise_text(document->bytes);
    return 0;
}

int document_open(struct document *document, const char *path, struct error *err)
{
    size_t size;
    char *bytes = file_read(path, LIMIT_FILE_BYTES, &size, err);
    return bytes ? document_take(document, bytes, size, err) : -1;
}

const char *document_advice(const struct document *document)
{
    bool is_other_text = document->format == FORMAT_UNKNOWN || document->format == FORMAT_CSV;
    return is_other_text ? foreign_text_advice(document->bytes) : NULL;
}

void document_close(struct document *document)
{
    free(document->bytes);
    *document = (struct document){0};
}

void document_blame(struct error *err, const char *pointer, const char *name)
{
    struct error cause = *err;
    error_fill(err, cause.code, *cause.pointer ? cause.pointer : pointer, "%.300s: %s", name,
               cause.message);
}
