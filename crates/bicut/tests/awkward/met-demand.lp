Minimize
 obj: n + y
Subject To
 demand: 0.1 a + 0.7 b + [ 5 n * y ] >= 0.8
Bounds
 a = 1
 b = 1
 n <= 3
 y <= 3
Generals
 n
End
