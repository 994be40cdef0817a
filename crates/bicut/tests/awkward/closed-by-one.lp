\ The plant is closed by z = 1. The large side must not widen the row.
Maximize
 obj: 1000 x + 2000 z
Subject To
 closed: x + 1e10 z <= 1e10
Bounds
 x <= 1
Binaries
 z
End
