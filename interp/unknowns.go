package interp

import (
	"errors"
	"slices"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/lang"
	"github.com/ritzfem/ritz/solvers"
)

// unknowns are the functions with respect to which integrands are differentiated,
// with their degrees of freedom laid end to end in x.
type unknowns struct {
	functions  []*value.Function[float64]
	identities []sealable // the script's functions, which may be active ones with these values
	spaces     []*fespace.Space
	fields     []form.Field // views of x
	x          []float64
}

type sealable interface{ Seal(error) }

// fieldOf returns the field of a function if it is one of the unknowns, which may be nil.
func (us *unknowns) fieldOf(u sealable) (form.Field, bool) {
	if us == nil || !slices.Contains(us.identities, u) {
		return form.Field{}, false
	}
	return us.fields[slices.Index(us.identities, u)], true
}

// newUnknowns starts from the present values of the functions, interpolated if
// their mesh has changed.
func newUnknowns(f *frame, pos lang.Pos, functions []*value.Function[float64]) *unknowns {
	us := &unknowns{functions: functions, spaces: currentSpaces(f, pos, functions)}
	us.x = make([]float64, countDofs(us.spaces))
	rest := us.x
	for i, u := range functions {
		n := us.spaces[i].NumDofs()
		us.fields = append(us.fields, form.Field{Space: us.spaces[i], Values: rest[:n:n]})
		f.check(pos, transfer(f, realField(f, pos, u), us.fields[i]))
		us.identities, rest = append(us.identities, u), rest[n:]
	}
	return us
}

// transfer sets to to the interpolant of from.
func transfer(f *frame, from, to form.Field) error {
	if from.Space == to.Space {
		copy(to.Values, from.Values)
		return nil
	}
	g := form.NewGraph()
	nodes := make([]form.Node, from.Space.Components())
	for c := range nodes {
		nodes[c] = g.Field(from, c, fespace.Value)
	}
	return form.Interpolate(f.thread.run.ctx, g, to.Space, nodes, to.Values)
}

var errHiddenUse = errors.New("the unknown is used here in a way that cannot be differentiated; " +
	"it may appear in integrands, through operators, differentiable builtins and functions that only compute a value")

// sealed runs do while the functions can be reached only through the graph. Any
// other use of them would lose a derivative, and fails.
func (us *unknowns) sealed(do func()) {
	for _, u := range us.identities {
		u.Seal(errHiddenUse)
		defer u.Seal(nil)
	}
	do()
}

// store makes x the value of the functions.
func (us *unknowns) store() { scatterDofs(us.functions, us.spaces, slices.Clone(us.x)) }

// component finds a component counted over all the functions.
func (us *unknowns) component(k int) (field form.Field, component int) {
	for _, field = range us.fields {
		if k < field.Space.Components() {
			break
		}
		k -= field.Space.Components()
	}
	return field, k
}

// offset returns where the values of one of the fields start in x.
func (us *unknowns) offset(field form.Field) int {
	i := slices.IndexFunc(us.fields, func(f form.Field) bool { return &f.Values[0] == &field.Values[0] })
	return countDofs(us.spaces[:i])
}

// dofKinds numbers the entries of x from 0, alike for those that measure the same
// components of one function in the same way, and so have one unit.
func (us *unknowns) dofKinds() []int {
	type kind struct{ function, firstComponent, lastComponent, terms int }
	numbers := map[kind]int{}
	var kinds []int
	for function, space := range us.spaces {
		local := make([]kind, space.DofsPerCell())
		for _, t := range space.Interpolation().Terms {
			k := &local[t.Dof]
			if k.terms == 0 {
				k.function, k.firstComponent = function, t.Component
			}
			k.lastComponent, k.terms = t.Component, k.terms+1
		}
		localNumbers := make([]int, len(local))
		for i, k := range local {
			if _, known := numbers[k]; !known {
				numbers[k] = len(numbers)
			}
			localNumbers[i] = numbers[k]
		}
		own := make([]int, space.NumDofs())
		for i, dof := range space.Dofs() {
			own[dof] = localNumbers[i%len(local)]
		}
		kinds = append(kinds, own...)
	}
	return kinds
}

// group is a run of unknowns that are assembled together.
type group struct{ first, end int }

// groups keeps unknowns on different meshes apart, since a term then mostly
// involves one of them, and its points need not be sought in the other meshes.
func (us *unknowns) groups() []group {
	var groups []group
	for i, s := range us.spaces {
		if i == 0 || s.Mesh() != us.spaces[i-1].Mesh() {
			groups = append(groups, group{first: i})
		}
		groups[len(groups)-1].end = i + 1
	}
	return groups
}

func (us *unknowns) spacesOf(gr group) []*fespace.Space { return us.spaces[gr.first:gr.end] }

// part returns the entries of v that belong to a group.
func (us *unknowns) part(v []float64, gr group) []float64 {
	return v[countDofs(us.spaces[:gr.first]):countDofs(us.spaces[:gr.end])]
}

// variation differentiates terms with respect to a group of unknowns, and leaves
// out those that do not depend on it.
func (us *unknowns) variation(g *form.Graph, terms []form.Term, gr group, direction form.Argument) ([]form.Term, error) {
	var varied []form.Term
	for _, t := range terms {
		if t.LevelSet != 0 && g.DependsOn(t.LevelSet, us.fields...) {
			return nil, errors.New("an integral cannot be differentiated with respect to its level set")
		}
		sum, offset := g.Const(0), 0
		for _, field := range us.fields[gr.first:gr.end] {
			n, err := g.Variation(t.Integrand, field, direction, offset)
			if err != nil {
				return nil, err
			}
			sum, offset = g.Apply(form.Add, sum, n), offset+field.Space.Components()
		}
		if v, known := g.Value(sum); !known || v != 0 {
			varied = append(varied, form.Term{Domain: t.Domain, Integrand: sum})
		}
	}
	return varied, nil
}

// zeroMatrix has a size that a space already has, so it cannot fail.
func zeroMatrix(rows, cols int) *solvers.Matrix[float64] {
	m, _ := solvers.Zero[float64](rows, cols)
	return m
}
