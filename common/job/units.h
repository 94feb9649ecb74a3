/* Quantities with units as people type them. Safe from any thread. */
#pragma once

#include "base/error.h"

enum quantity {
    QUANTITY_RATIO,
    QUANTITY_LENGTH,
    QUANTITY_TIME,
    QUANTITY_ANGLE,
    QUANTITY_PRESSURE,
    QUANTITY_PER_PRESSURE,
    QUANTITY_VISCOSITY,
    QUANTITY_DENSITY,
    QUANTITY_PERMEABILITY,
    QUANTITY_VELOCITY,
    QUANTITY_ACCELERATION,
    QUANTITY_FORCE_DENSITY,
    QUANTITY_PER_TIME,
    QUANTITY_RATE,
    QUANTITY_RATE_PER_LENGTH,
    QUANTITY_MEMORY,
    QUANTITY_PERMEABILITY_LENGTH, /* A well's kh or connection factor. */
    QUANTITY_SPECIFIC_STORAGE,
    QUANTITY_PRESSURE_LEAKANCE,
    /* These share a dimension with one above, and differ in how messages name them. */
    QUANTITY_POROSITY,
    QUANTITY_HEAD,
    QUANTITY_CONDUCTIVITY,
    QUANTITY_RECHARGE,
    QUANTITY_HEAD_LEAKANCE,
    QUANTITY_COUNT
};

/* The SI size of a unit such as "stb/day", which must measure that quantity. No unit is SI. */
int units_size(const char *unit, enum quantity quantity, double *size, struct error *err);

/* The finite SI value of a text such as "250 mD". */
int units_read(const char *text, enum quantity quantity, double *value, struct error *err);

/* Such as "a pressure", and "\"10 bar\"". */
const char *units_noun(enum quantity quantity);
const char *units_example(enum quantity quantity);
