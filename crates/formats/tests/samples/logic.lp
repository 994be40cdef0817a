Minimize
 cost: x + 2 y + 0 z + 0 r + 0 v + 3 on + 0 a + 0 b
Subject To
 demand: x + y + z >= 4
 run: on = 0 -> x + z <= 1
 shut: on = 1 -> y <= 2
Bounds
 1.5 <= y <= 6
 z <= 3
Binaries
 on a b
Semi-continuous
 y
SOS
 modes: S2 :: z:3 x:1 y:2
PWLObj
 z: (0, 0) (1, 2) (3, 2.5)
General Constraints
 peak: r = MAX ( y , z , 0.5 )
 both: on = AND ( a , b )
 curve: v = PWL ( y ) : (0, 1) (2, 0) (2, 3) (6, 4)
End
