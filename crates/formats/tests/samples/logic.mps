NAME logic
ROWS
 N cost
 G demand
 L run
 L shut
COLUMNS
 x cost 1 demand 1
 x run 1
 y cost 2 demand 1
 y shut 1
 z demand 1
 z run 1
 r cost 0
 v cost 0
 on cost 3
 a cost 0
 b cost 0
RHS
 rhs demand 4 run 1
 rhs shut 2
BOUNDS
 SC bnd y 6
 LO bnd y 1.5
 UP bnd z 3
 BV bnd on
 BV bnd a
 BV bnd b
SOS
 S2 modes
  z 3
  x 1
  y 2
INDICATORS
 IF run on 0
 IF shut on 1
PWLOBJ
 z 0 0
 z 1 2
 z 3 2.5
GENCONS
 MAX peak
  r
  y
  z
  0.5
 AND both
  on
  a
  b
 PWL curve
  y v
  0 1
  2 0
  2 3
  6 4
ENDATA
