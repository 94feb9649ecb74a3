GRUPTREE
  NORTH FIELD /
/
WELSPECS
  'I1'    'NORTH'  1  1  8335  'WATER' /
  'P-1H'  'NORTH'  8  2  1*    'WATER'  2*  SHUT  YES /
  'P-2'   'NORTH'  6  6  1*    'WATER' /
/
COMPDAT
-- well    I  J  K1 K2 status  table  factor  diameter  Kh  skin  D  direction
  'I1'     2*     1  4  OPEN    2*             0.708 /
  'P-1H'   8  2   1  1  OPEN    1*     1*      0.5       1*  -1.5  1*  X /
  'P-1H'   7  2   1  1  OPEN    1*     1*      0.5       1*  -1.5  1*  X /
  'P-2'    0  0   1  3  1*      0      12.5    0.5 /
/
