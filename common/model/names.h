/* What the name of a column or of a cell array says about its values, such as "kx_mD", "Perm Z
 * (m2)", "Easting [ft]" or "row". */
#pragma once

#include "model/property.h"

enum role {
    /* The entries of a tensor along x, y and z, in the order in which a cell keeps them. */
    ROLE_XX = XX,
    ROLE_YY,
    ROLE_ZZ,
    ROLE_XY,
    ROLE_YZ,
    ROLE_XZ,
    ROLE_VALUE, /* A scalar, or the same in every direction. */
    ROLE_HORIZONTAL,
    ROLE_VERTICAL,

    ROLE_I, /* Also MODFLOW's column. */
    ROLE_J,
    ROLE_K,
    ROLE_ROW,
    ROLE_LAYER,
    ROLE_X,
    ROLE_Y,
    ROLE_Z,
    ROLE_DEPTH,
    ROLE_CELL,   /* The mesh's label of the cell. */
    ROLE_NUMBER, /* A running number, which may be no more than that. */
    ROLE_COUNT,

    ROLE_OTHER_PROPERTY,
    ROLE_UNKNOWN
};

enum unit_status {
    UNIT_GOOD,    /* Or there is none. */
    UNIT_FOREIGN, /* A conductivity's where a permeability is wanted, or the reverse. */
    UNIT_UNKNOWN
};

struct meaning {
    enum role role;
    double unit; /* Its size in SI units; 0 if the name has none. */
    enum unit_status unit_status;
};

static inline bool role_is_value(enum role role)
{
    return role < ROLE_I;
}

static inline bool role_is_position(enum role role)
{
    return role >= ROLE_I && role < ROLE_COUNT;
}

/* Judges one name. Unless it is that of a position, its unit is read as the property's. */
struct meaning names_interpret_one(const struct property_kind *kind, const char *name);

/* Judges names together, since "k" is an index beside "i" and "j". Returns how many of them hold
 * the property. */
int names_interpret(const struct property_kind *kind, const char *const names[], int count,
                    struct meaning meanings[]);

/* The tensor's entry that `name` gives if it is `stem` with a direction, as "kx" is for "k"; or
 * ROLE_VALUE if it is the stem itself; or ROLE_UNKNOWN. Case, punctuation and units do not count.
 */
enum role names_direction(const struct property_kind *kind, const char *stem, const char *name);

/* Whether the name is that of an angle or a ratio by which other programs make a tensor. */
bool names_anisotropy(const char *name);
