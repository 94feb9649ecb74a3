/* The header of a legacy VTK file: its version, a title, and ASCII or BINARY, on a line each. The
 * format is specified in VTK's manual, under "VTK File Formats". */
#include "formats/vtk/vtk.h"

#include "formats/vtk/sections.h"

#include <string.h>

bool vtk_recognise(const char *text)
{
    static const char signature[] = "# vtk DataFile";
    return strncasecmp(text + strspn(text, " \t\r\n"), signature, strlen(signature)) == 0;
}

/* Returns a scanner that stands after the title. */
static struct vtk_scanner skip_title(const char *bytes, size_t size)
{
    struct vtk_scanner scanner = {.start = bytes, .end = bytes + size};
    scanner.at = bytes + strspn(bytes, " \t\r\n");
    vtk_scan_skip_line(&scanner);
    vtk_scan_skip_line(&scanner);
    return scanner;
}

bool vtk_is_binary(const char *bytes)
{
    if (!vtk_recognise(bytes))
        return false;
    struct vtk_scanner scanner = skip_title(bytes, strlen(bytes));
    return vtk_scan_keyword(&scanner, "BINARY");
}

int vtk_read(const char *bytes, size_t size, struct raw_mesh *raw, struct error *err)
{
    struct vtk_scanner scanner = skip_title(bytes, size);
    scanner.err = err;
    if (vtk_scan_keyword(&scanner, "BINARY"))
        scanner.is_binary = true;
    else if (!vtk_scan_keyword(&scanner, "ASCII"))
        return vtk_scan_refuse(&scanner, "ASCII or BINARY");

    if (vtk_read_dataset(&scanner, raw))
        return -1;
    return vtk_read_attributes(&scanner, raw);
}
