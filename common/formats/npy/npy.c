/* The .npy format: a magic string, a version, the header's length, a Python dictionary such as
 *
 *     {'descr': '<f8', 'fortran_order': False, 'shape': (3, 4), }
 *
 * and then the values. NumPy's manual specifies it, under numpy.lib.format. */
#include "formats/npy/npy.h"

#include "base/memory.h"
#include "formats/limits.h"
#include "text/number.h"

#include <stdio.h>
#include <string.h>

static const char magic[] = "\x93NUMPY";
enum { MAGIC_SIZE = sizeof magic - 1, VERSION_SIZE = 2 };

bool npy_recognise(const char *bytes, size_t size)
{
    return size >= MAGIC_SIZE && memcmp(bytes, magic, MAGIC_SIZE) == 0;
}

static int refuse_damage(struct error *err)
{
    return error_set(err, ERROR_INVALID, "",
                     "The header of this .npy file is damaged. Save it again with numpy.save.");
}

/* Returns where the key's value starts, or "" if the dictionary lacks it. */
static const char *find_value(const char *header, const char *key)
{
    const char *at = strstr(header, key);
    if (!at)
        return "";
    at += strlen(key);
    at += strspn(at, "'\" ");
    if (*at != ':')
        return "";
    return at + strspn(at, ": ");
}

static int read_dtype(struct npy_array *array, const char *value, struct error *err)
{
    if (*value == '[')
        return error_set(err, ERROR_INVALID, "",
                         "The array has named fields. Save the one that holds the values, as in "
                         "numpy.save(FILE, array[NAME]).");
    if (*value != '\'' && *value != '"')
        return refuse_damage(err);
    snprintf(array->dtype, sizeof array->dtype, "%.*s", (int)strcspn(value + 1, "'\""), value + 1);

    const char *code = array->dtype;
    array->type.is_big_endian = *code == '>';
    if (*code && strchr("<>|=", *code))
        code++;
    bool is_number = strlen(code) == 2 && strchr("fiub", code[0]) && strchr("1248", code[1]);
    if (!is_number || strcmp(code, "f1") == 0)
        return error_set(err, ERROR_INVALID, "",
                         "The array's dtype, '%s', is not one of real numbers of up to 64 bits. "
                         "Save array.astype(float).",
                         array->dtype);

    array->type.width = code[1] - '0';
    if (code[0] == 'f')
        array->type.kind = BINARY_FLOAT;
    else
        array->type.kind = code[0] == 'i' ? BINARY_SIGNED : BINARY_UNSIGNED;
    return 0;
}

static int read_shape(struct npy_array *array, const char *at, struct error *err)
{
    if (*at != '(')
        return refuse_damage(err);
    at += 1 + strspn(at + 1, " ");

    array->count = 1;
    while (*at != ')') {
        int64_t length;
        at = number_read_integer(at, &length);
        if (!at || length < 0)
            return refuse_damage(err);
        at += strspn(at, "L, "); /* Python 2 marked long integers with an L. */

        if (array->rank == NPY_MAX_RANK || length > LIMIT_ARRAY_VALUES ||
            array->count * (size_t)length > LIMIT_ARRAY_VALUES)
            return error_set(err, ERROR_TOO_LARGE, "",
                             "The array passes the limit of %d axes or %d values.", NPY_MAX_RANK,
                             LIMIT_ARRAY_VALUES);
        array->shape[array->rank++] = (size_t)length;
        array->count *= (size_t)length;
    }
    return 0;
}

static int read_header(struct npy_array *array, const char *header, struct error *err)
{
    if (read_dtype(array, find_value(header, "descr"), err) ||
        read_shape(array, find_value(header, "shape"), err))
        return -1;

    const char *order = find_value(header, "fortran_order");
    array->is_fortran_order = strncmp(order, "True", 4) == 0;
    if (!array->is_fortran_order && strncmp(order, "False", 5) != 0)
        return refuse_damage(err);
    return 0;
}

int npy_open(struct npy_array *array, const char *bytes, size_t size, struct error *err)
{
    *array = (struct npy_array){0};
    if (!npy_recognise(bytes, size) || size < MAGIC_SIZE + VERSION_SIZE + 4)
        return refuse_damage(err);
    int version = (unsigned char)bytes[MAGIC_SIZE];
    if (version < 1 || version > 3)
        return error_set(err, ERROR_INVALID, "",
                         "This is version %d of the .npy format, and only 1 to 3 are read. Save "
                         "the values as CSV.",
                         version);

    struct binary_type length_type = {.kind = BINARY_UNSIGNED, .width = version == 1 ? 2 : 4};
    size_t header_size = (size_t)binary_number(bytes + MAGIC_SIZE + VERSION_SIZE, length_type);
    size_t header_start = MAGIC_SIZE + VERSION_SIZE + (size_t)length_type.width;
    if (header_size > size - header_start)
        return refuse_damage(err);
    char *header = memcpy(NEW(char, header_size + 1), bytes + header_start, header_size);
    int status = read_header(array, header, err);
    free(header);
    if (status)
        return -1;

    array->data = bytes + header_start + header_size;
    size_t present = (size - header_start - header_size) / (size_t)array->type.width;
    if (present < array->count)
        return error_set(
            err, ERROR_INVALID, "",
            "The file ends after %zu of the array's %zu values. Copy or save it again.", present,
            array->count);
    if (npy_recognise(array->data + array->count * array->type.width,
                      (present - array->count) * array->type.width))
        return error_set(err, ERROR_INVALID, "",
                         "The file holds several arrays, one after another. Save one to a file.");
    return 0;
}

/* From an index with the last axis fastest to the same entry's with the first axis fastest. */
static size_t fortran_index(const struct npy_array *array, size_t c_index)
{
    size_t index = 0;
    for (int axis = array->rank - 1; axis >= 0; axis--) {
        index = index * array->shape[axis] + c_index % array->shape[axis];
        c_index /= array->shape[axis];
    }
    return index;
}

double *npy_values(const struct npy_array *array)
{
    double *values = NEW(double, array->count);
    for (size_t i = 0; i < array->count; i++) {
        size_t stored = array->is_fortran_order ? fortran_index(array, i) : i;
        values[i] = binary_number(array->data + stored * array->type.width, array->type);
    }
    return values;
}

const char *npy_shape_text(const size_t shape[], int rank, char text[NPY_SHAPE_TEXT_SIZE])
{
    int length = sprintf(text, "(");
    for (int axis = 0; axis < rank; axis++)
        length += snprintf(text + length, (size_t)(NPY_SHAPE_TEXT_SIZE - length), "%s%zu",
                           axis ? ", " : "", shape[axis]);
    snprintf(text + length, (size_t)(NPY_SHAPE_TEXT_SIZE - length), "%s", rank == 1 ? ",)" : ")");
    return text;
}
