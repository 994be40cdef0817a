g3 1 1 0	# the same model as blend.lp, with x y as a defined variable
 3 2 1 0 1	# vars, constraints, objectives, ranges, eqns
 1 1	# nonlinear constraints, objectives
 0 0	# network constraints: nonlinear, linear
 3 2 2	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 1 0 0	# discrete variables: binary, integer, nonlinear (b,c,o)
 5 2	# nonzeros in Jacobian, gradients
 6 1	# max name lengths: constraints, variables
 1 0 0 0 0	# common exprs: b,c,o,c1,o1
S0 1 priority
1 5
V3 0 0
o2
v0
v1
C0	#c
o1
o2
n3
v3
o5
v2
n2
C1	#d
n0
O0 1	#profit
o54
3
o3
v3
n0.5
o2
v0
v0
n7
x1
0 1.5
r
1 4
4 0.5
b
0 0 3
0 -1 2
3
k2
2
3
J0 3
0 0
1 1
2 0
J1 2
0 1
2 -1
G0 2
0 -1
1 2
