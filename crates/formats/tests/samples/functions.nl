g3 1 1 0
 3 2 1 0 0
 2 1 0 1 0 0
 0 0
 3 3 3
 0 0 0 1
 0 0 0 0 0
 0 0
 0 0
 0 0 0 0 0
S0 2 sosno
1 1
2 1
S4 2 ref
1 0.5
2 1.5
C0	# x / (x + y) + sqrt(z)
o0
o3
v0
o0
v0
v1
o39
v2
C1	# y - 1
o0
v1
n-1
O0 0	# |x - 2| + max(y, z, 1) + (x + y)^-2
o54
3
o15
o0
v0
n-2
o12
3
v1
v2
n1
o5
o0
v0
v1
n-2
r
1 2
5 1 3
b
0 0 4
0 0 3
2 0
