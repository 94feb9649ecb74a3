PERMX		-- mD
  48*500  48*50  24*200 24*2.5e2  48*80/
PORO
  192*0.22 /
COPY
  PERMX PERMY /
  PERMX PERMZ /
/
MULTIPLY
  PERMZ  0.1 /
  PERMY  0.5   1 4  1 6  1 2 / the west
  PERMX  2 /                   the same box
/
ADD
  PERMX  25    5 8  1 6  4 4 /
/
EQUALS
  MULTNUM  1 /
  NTG      0.8   1 8  1 6  2 2 /
  MULTZ    0.01 /
  MULTNUM  2     7 8  1 6  1 4 /
  ACTNUM   0     3 3  3 3  1 2 /
/
ENDINC
MULTIPLY
  PERMX 1000 /
/
