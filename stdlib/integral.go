package stdlib

import (
	"fmt"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/interp"
)

// labelSet is a label, or a list or an array of them.
type labelSet struct {
	interp.OneOf
	One     interp.Optional[int]
	Several []int
}

func (s labelSet) labels() []int {
	if s.One.Set {
		return []int{s.One.Value}
	}
	return s.Several
}

type integralArgs struct {
	Mesh       interp.AnyMesh                  `arg:"Th"`
	Labels     []labelSet                      `arg:"labels,variadic" help:"the regions, or on the boundary its labels; all if there is none"`
	Order      interp.Optional[int]            `named:"qforder" help:"chooses a rule that is exact below this degree"`
	Volume     *fespace.Rule                   `named:"qfV" help:"the rule on tetrahedra"`
	Triangle   *fespace.Rule                   `named:"qft" help:"the rule on triangles"`
	Edge       *fespace.Rule                   `named:"qfe" help:"the rule on edges"`
	EdgePoints interp.Optional[int]            `named:"qfnbpE" help:"has no effect, as in FreeFem; reported"`
	CellPoints interp.Optional[int]            `named:"qfnbpT" help:"has no effect, as in FreeFem; reported"`
	LevelSet   interp.Optional[interp.Formula] `named:"levelset" help:"integrates where this is negative, or on a boundary zero"`
	Optimize   interp.Optional[int]            `named:"optimize" help:"integrands are always optimised, as by 1; any other value is reported"`
}

func integralBuiltins() []interp.Builtin {
	// An integral of dimension dim runs over cells or facets, as the mesh has them.
	domain := func(name, help string, dim int, allSides bool) interp.Builtin {
		return interp.Define(name, help, integralArgs{}, func(call *interp.Call, a integralArgs) (interp.Domain, error) {
			if a.EdgePoints.Set || a.CellPoints.Set {
				call.Warnf("qfnbpE= and qfnbpT= have no effect, as in FreeFem; choose a rule with qforder=, qfe= or qft=")
			}
			if a.Optimize.Or(1) != 1 {
				call.Warnf("optimize= is ignored: integrands are always optimised, and their side effects still happen at every point")
			}
			a.reportUnusedRules(call, dim)
			switch {
			case a.Mesh.Dim() == dim+1 && allSides:
				return a.domain(form.AllFacets)
			case a.Mesh.Dim() == dim+1:
				return a.domain(form.Boundary)
			case a.Mesh.Dim() == dim && !allSides:
				return a.domain(form.Cells)
			}
			return interp.Domain{}, fmt.Errorf("%s does not apply to a %s, whose cells are %s", name, meshTypeName(a.Mesh.Mesh), cellsNoun(a.Mesh.Mesh))
		}).Pure()
	}
	return []interp.Builtin{
		interp.DefineType[*fespace.Rule]("quadrature rule", "Points and weights for an integral.", nil),
		domain("int3d", "int3d(Th)(f) integrates over the tetrahedra.", 3, false),
		domain("int2d", "int2d(Th)(f) integrates over the triangles, or the labelled faces of a mesh3.", 2, false),
		domain("int1d", "int1d(Th)(f) integrates over the labelled edges, or the segments of a meshL.", 1, false),
		domain("int0d", "int0d(Th)(f) sums over the labelled points of a meshL.", 0, false),
		domain("intallfaces", "intallfaces(Th)(f) integrates over the four faces of every tetrahedron.", 2, true),
		domain("intalledges", "intalledges(Th)(f) integrates over the three edges of every triangle.", 1, true),
	}
}

// reportUnusedRules warns of the choices of a rule that an integral of dimension dim does not follow.
func (a integralArgs) reportUnusedRules(call *interp.Call, dim int) {
	given := [4]bool{1: a.Edge != nil, 2: a.Triangle != nil, 3: a.Volume != nil}
	if given == [4]bool{} && dim > 0 {
		return
	}
	names := [4]string{1: "qfe", 2: "qft", 3: "qfV"}
	unused := map[string]bool{"qforder": a.Order.Set && dim == 0}
	for d := 1; d <= 3; d++ {
		unused[names[d]] = given[d] && d != dim
	}
	if dim == 0 {
		call.Ignored("has no effect on a sum over points", unused)
		return
	}
	call.Ignored(fmt.Sprintf("is for integrals of another dimension; this one takes its rule from %s= or qforder=", names[dim]), unused)
	if a.Order.Set && given[dim] {
		call.Warnf("qforder= is ignored: %s= names the rule", names[dim])
	}
}

func (a integralArgs) domain(kind form.Kind) (dom interp.Domain, err error) {
	dom = interp.Domain{Domain: form.Domain{Mesh: a.Mesh.Mesh, Kind: kind}, Level: a.LevelSet}
	if len(a.Labels) > 0 {
		dom.Labels = []int{}
	}
	for _, set := range a.Labels {
		dom.Labels = append(dom.Labels, set.labels()...)
	}
	dim := a.Mesh.Dim()
	if kind != form.Cells {
		dim--
	}
	switch dom.Rule = map[int]*fespace.Rule{1: a.Edge, 2: a.Triangle, 3: a.Volume}[dim]; {
	case dom.Rule != nil && dom.Rule.Dim != dim:
		err = fmt.Errorf("this integral needs a rule of dimension %d, not %d", dim, dom.Rule.Dim)
	case dom.Rule != nil:
	case a.Order.Set:
		dom.Rule, err = fespace.RuleOfOrder(dim, a.Order.Value)
	}
	return dom, err
}
