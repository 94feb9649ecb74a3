/* The units of the field, and UDUNITS-2 for all others. Ours come first: it reads "md" as a
 * milliday, and lacks the darcy's symbols, the centipoise and the stock-tank barrel. */
#include "job/unit_names.h"

#include "base/memory.h"

#include <pthread.h>
#include <string.h>
#include <strings.h>
#include <udunits2.h>

#define DARCY (1e-7 / 101325) /* 1 cP cm^2 / (s atm) */
#define FOOT 0.3048
#define INCH 0.0254
#define POUND 0.45359237
#define PSI (POUND * 9.80665 / (INCH * INCH))
#define GALLON (231 * INCH * INCH * INCH)
#define BARREL (42 * GALLON)
#define DAY 86400.0

static const struct {
    const char *names; /* Separated by spaces. */
    struct unit unit;
} known[] = {
    {"m meter meters metre metres", {1, {1}}},
    {"Mm", {1e6, {1}}},
    {"km", {1e3, {1}}},
    {"dm", {0.1, {1}}},
    {"cm", {1e-2, {1}}},
    {"mm", {1e-3, {1}}},
    {"um micron microns", {1e-6, {1}}},
    {"nm", {1e-9, {1}}},
    {"ft foot feet", {FOOT, {1}}},
    {"in inch inches", {INCH, {1}}},
    {"D darcy darcys darcies", {DARCY, {2}}},
    {"mD mdarcy millidarcy millidarcys millidarcies", {1e-3 * DARCY, {2}}},
    {"uD microdarcy microdarcys microdarcies", {1e-6 * DARCY, {2}}},
    {"nD nanodarcy nanodarcys nanodarcies", {1e-9 * DARCY, {2}}},
    {"L liter liters litre litres", {1e-3, {3}}},
    {"mL cc", {1e-6, {3}}},
    {"ML", {1e3, {3}}},
    {"sm rm", {1, {1}}}, /* As in sm3 and rm3: the fluid is incompressible. */
    {"stb bbl bbls rb barrel barrels", {BARREL, {3}}},
    {"Mstb Mbbl", {1e3 * BARREL, {3}}},
    {"gal", {GALLON, {3}}},
    {"cf scf", {(FOOT * FOOT) * FOOT, {3}}},
    {"bpd bopd bwpd stbd", {BARREL / DAY, {3, 0, -1}}},
    {"gpm", {GALLON / 60, {3, 0, -1}}},
    {"gpd", {GALLON / DAY, {3, 0, -1}}},
    {"MGD", {1e6 * GALLON / DAY, {3, 0, -1}}},
    {"cfs", {(FOOT * FOOT) * FOOT, {3, 0, -1}}},
    {"cfd", {(FOOT * FOOT) * FOOT / DAY, {3, 0, -1}}},
    {"kg", {1, {0, 1}}},
    {"g", {1e-3, {0, 1}}},
    {"lb lbm lbs", {POUND, {0, 1}}},
    {"s sec secs second seconds", {1, {0, 0, 1}}},
    {"ms", {1e-3, {0, 0, 1}}},
    {"min mins minute minutes", {60, {0, 0, 1}}},
    {"h hr hrs hour hours", {3600, {0, 0, 1}}},
    {"d day days", {DAY, {0, 0, 1}}},
    {"a y yr year years", {365.25 * DAY, {0, 0, 1}}},
    {"N", {1, {1, 1, -2}}},
    {"kN", {1e3, {1, 1, -2}}},
    {"Pa pascal pascals", {1, {-1, 1, -2}}},
    {"uPa", {1e-6, {-1, 1, -2}}},
    {"mPa", {1e-3, {-1, 1, -2}}},
    {"hPa mbar", {1e2, {-1, 1, -2}}},
    {"kPa", {1e3, {-1, 1, -2}}},
    {"MPa", {1e6, {-1, 1, -2}}},
    {"GPa", {1e9, {-1, 1, -2}}},
    {"bar bars bara barsa", {1e5, {-1, 1, -2}}},
    {"atm atma", {101325, {-1, 1, -2}}},
    {"psi psia", {PSI, {-1, 1, -2}}},
    {"kpsi ksi", {1e3 * PSI, {-1, 1, -2}}},
    {"mH2O", {9806.65, {-1, 1, -2}}},
    {"ftH2O", {0.3048 * 9806.65, {-1, 1, -2}}},
    {"Pas", {1, {-1, 1, -1}}},
    {"P poise", {0.1, {-1, 1, -1}}},
    {"cP cps cpoise centipoise mPas", {1e-3, {-1, 1, -1}}},
    {"rad radian radians", {1, {[BASE_ANGLE] = 1}}},
    {"deg degree degrees", {3.14159265358979323846 / 180, {[BASE_ANGLE] = 1}}},
    {"% percent", {0.01, {0}}},
    {"B byte bytes", {1, {[BASE_BYTES] = 1}}},
    {"kB", {1e3, {[BASE_BYTES] = 1}}},
    {"MB", {1e6, {[BASE_BYTES] = 1}}},
    {"GB", {1e9, {[BASE_BYTES] = 1}}},
    {"TB", {1e12, {[BASE_BYTES] = 1}}},
    {"KiB", {0x1p10, {[BASE_BYTES] = 1}}},
    {"MiB", {0x1p20, {[BASE_BYTES] = 1}}},
    {"GiB", {0x1p30, {[BASE_BYTES] = 1}}},
    {"TiB", {0x1p40, {[BASE_BYTES] = 1}}},
};

typedef int comparison(const char *, const char *, size_t);

static bool is_listed(const char *names, const char *name, comparison *compare)
{
    size_t length = strlen(name);
    for (const char *at = names; *at; at += strspn(at, " ")) {
        size_t word = strcspn(at, " ");
        if (word == length && compare(at, name, length) == 0)
            return true;
        at += word;
    }
    return false;
}

static int count_matches(const char *name, comparison *compare, struct unit *unit)
{
    int count = 0;
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (is_listed(known[i].names, name, compare)) {
            *unit = known[i].unit;
            count++;
        }
    return count;
}

int unit_names_find(const char *name, struct unit *unit)
{
    int count = count_matches(name, strncmp, unit);
    return count ? count : count_matches(name, strncasecmp, unit);
}

bool unit_names_define(const char *name, char *definition, size_t size)
{
    /* UDUNITS-2 keeps its parser's state in globals. Its database lives as long as the process. */
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static ut_system *database;
    pthread_mutex_lock(&lock);
    if (!database) {
        ut_set_error_message_handler(ut_ignore);
        database = ut_read_xml(NULL);
    }
    ut_unit *unit = database ? ut_parse(database, name, UT_ASCII) : NULL;
    int length = unit ? ut_format(unit, definition, size, UT_ASCII | UT_DEFINITION) : -1;
    ut_free(unit);
    pthread_mutex_unlock(&lock);
    return length > 0 && (size_t)length < size;
}
