package stdlib

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/adapt"
)

// adaptField is a formula, or a list of them that share one scale.
type adaptField struct {
	interp.OneOf
	One     interp.Optional[interp.ComplexFormula]
	Several []interp.ComplexFormula
}

// metricArrays is [m11, m12, m22], with a value for each vertex.
type metricArrays struct {
	interp.Tuple
	XX, XY, YY *value.Array[float64]
}

type adaptArgs struct {
	Mesh   *mesh.Mesh                    `arg:"Th"`
	Fields []adaptField                  `arg:"fields,variadic" help:"formulas or lists of them; with IsMetric, a size or m11, m12, m22"`
	Metric interp.Optional[metricArrays] `named:"metric" help:"three P1 arrays: a further metric on entry, the metric used on exit"`
	adaptSettings
}

// adaptSettings are the parameters of adaptmesh in every dimension.
type adaptSettings struct {
	Err       float64                  `named:"err" help:"the level of the P1 interpolation error (0.01)"`
	ErrG      float64                  `named:"errg" help:"the gap between a curved boundary and its edges, over its radius (0.01)"`
	HMin      float64                  `named:"hmin" help:"the least size of an edge"`
	HMax      float64                  `named:"hmax" help:"the greatest size of an edge (0.33 of the extent of the mesh)"`
	Vertices  int                      `named:"nbvx" help:"the most vertices (9000); all sizes grow to fit"`
	Ratio     float64                  `named:"ratio" help:"the greatest growth of sizes from edge to edge (1.8); below 1.1, unbounded"`
	AnisoMax  float64                  `named:"anisomax" help:"the greatest stretching of a cell"`
	Iso       bool                     `named:"iso" help:"no stretching"`
	AbsError  bool                     `named:"abserror" help:"if false, the error is relative to the local value of the field"`
	Cutoff    interp.Optional[float64] `named:"cutoff" help:"the least value to which a relative error is compared (1e-6 of the field's greatest)"`
	Rescaling bool                     `named:"rescaling" help:"an absolute error is compared to the range of the field (true)"`
	Power     float64                  `named:"power,powerin" help:"the power of the Hessian that makes the metric (1)"`
	Jacobi    int                      `named:"nbjacoby" help:"passes that average the Hessian over neighbours (0)"`
	MaxSubdiv float64                  `named:"maxsubdiv" help:"the most parts into which an old edge is cut (10)"`
	IsMetric  bool                     `named:"IsMetric" help:"the fields are the metric itself"`

	NoMesh   bool                  `named:"nomeshgeneration" help:"compute the metric only, and return the mesh as it is"`
	Periodic []periodicSide        `named:"periodic" help:"pairs of [label, parameter] whose vertices stay matched"`
	Required []int                 `named:"requirededges" help:"the labels of boundary elements that stay as they are"`
	ThetaMax float64               `named:"thetamax" help:"the turn in degrees above which a boundary vertex is a corner (10)"`
	Smooth   int                   `named:"nbsmooth" help:"final passes that move vertices (3)"`
	Omega    float64               `named:"omega" help:"their over-relaxation (1.8)"`
	Chords   interp.Optional[bool] `named:"splitpbedge" help:"cut the inner edges that have both ends on the boundary; by default, in the plane, only where a channel would have no inner vertex"`
	InTwo    bool                  `named:"splitin2" help:"cut every edge of the result in two"`
	KeepBack bool                  `named:"keepbackvertices" help:"if false, old vertices need not be kept; they serve wherever they fit, either way"`

	Warning   *int                 `named:"warning" help:"receives 1 if nbvx made the mesh coarser, else 0"`
	Verbosity interp.Optional[int] `named:"verbosity" help:"0 silences the warnings about nbvx and periodic sides"`
	Inquire   bool                 `named:"inquire" help:"reported and ignored"`
}

func defaultAdaptSettings() adaptSettings {
	d := adapt.Defaults()
	return adaptSettings{
		Err: d.Err, ErrG: d.GeometryErr, Vertices: d.MaxVertices, Ratio: d.Ratio, AnisoMax: d.AnisoMax,
		AbsError: !d.Relative, Rescaling: d.Rescale, Power: d.Power, MaxSubdiv: d.MaxSubdiv,
		ThetaMax: d.CornerAngle, Smooth: d.Smoothing, Omega: d.Omega, KeepBack: true,
	}
}

func adaptBuiltins() []interp.Builtin {
	return slices.Concat([]interp.Builtin{
		interp.Define("adaptmesh", "Fits a mesh to functions or to a metric.", adaptArgs{adaptSettings: defaultAdaptSettings()}, adaptmesh),
		interp.Define("splitmesh", "Cuts each triangle into about n² triangles.", splitArgs{}, splitmesh),
		interp.Plugin("splitmesh3", "splitmesh3."),
		interp.Plugin("splitmesh6", "splitmesh6."),
		interp.Checked1("splitmesh3", "Joins the barycentre of each triangle to its vertices.", adapt.SplitInThree),
		interp.Checked1("splitmesh6", "Cuts each triangle along its medians.", adapt.SplitInSix),
	}, adapt3Builtins())
}

func adaptmesh(call *interp.Call, a adaptArgs) (*mesh.Mesh, error) {
	opt, err := a.options(call, a.Mesh)
	if err != nil {
		return nil, err
	}
	a.reportUnused(call, len(a.Fields))
	fields, err := sampleFields(call, a.Mesh, a.Fields)
	if err != nil {
		return nil, err
	}
	var given [][]adapt.Metric
	if a.IsMetric {
		metric, err := metricOf(slices.Concat(fields...))
		if err != nil {
			return nil, err
		}
		fields, given = nil, append(given, metric)
	}
	arrays := a.Metric.Value
	if a.Metric.Set {
		metric, err := metricOf([][]float64{arrays.XX.Values(), arrays.XY.Values(), arrays.YY.Values()})
		if err != nil {
			return nil, err
		}
		given = append(given, metric)
	}
	metric, err := adapt.ComputeMetric(call.Context(), a.Mesh, fields, given, opt)
	if err != nil {
		return nil, err
	}
	if a.Metric.Set {
		for v, m := range metric {
			*arrays.XX.At(v), *arrays.XY.At(v), *arrays.YY.At(v) = m.XX, m.XY, m.YY
		}
	}
	res := adapt.Result{Mesh: a.Mesh, Coarsening: 1}
	if !a.NoMesh {
		if res, err = adapt.Remesh(call.Context(), a.Mesh, metric, opt); err != nil {
			return nil, err
		}
	}
	reportReshaping(call, a.Mesh, res.Mesh, "thetamax")
	return a.report(call, res), nil
}

// report tells the script whether nbvx made the mesh coarser.
func (a *adaptSettings) report(call *interp.Call, res adapt.Result) *mesh.Mesh {
	if a.Warning != nil {
		*a.Warning = 0
		if res.Coarsening > 1 {
			*a.Warning = 1
		}
	}
	switch n := res.Mesh.NumVertices(); {
	case res.Coarsening == 1 || a.Verbosity.Or(1) <= 0:
	case n > a.Vertices:
		call.Warnf("adaptmesh needs more than nbvx=%d vertices: it has kept %d for corners, required sides and thin walls, and its other edges are longer than asked", a.Vertices, n)
	default:
		call.Warnf("adaptmesh needs more than nbvx=%d vertices, so its edges are %.3g times longer than asked", a.Vertices, res.Coarsening)
	}
	return res.Mesh
}

func (a *adaptSettings) options(call *interp.Call, m *mesh.Mesh) (adapt.Options, error) {
	opt := adapt.Options{
		Err: a.Err, Power: a.Power, Relative: !a.AbsError, Cutoff: a.Cutoff.Value, Rescale: a.Rescaling, HessianSmoothing: a.Jacobi,
		HMin: a.HMin, HMax: a.HMax, AnisoMax: a.AnisoMax, MaxSubdiv: a.MaxSubdiv, Ratio: a.Ratio,
		GeometryErr: a.ErrG, CornerAngle: a.ThetaMax, Required: a.Required,
		MaxVertices: a.Vertices, Smoothing: a.Smooth, Omega: a.Omega, SplitInTwo: a.InTwo,
		SplitChords: a.Chords.Value, SplitCrossings: !a.Chords.Set, // or a thin channel may be left with no flow
	}
	if a.Cutoff.Set && opt.Cutoff == 0 { // which would ask for the default
		opt.Cutoff = math.SmallestNonzeroFloat64
	}
	if a.Iso {
		opt.AnisoMax = 1
	}
	if len(a.Periodic)%2 != 0 {
		return opt, fmt.Errorf("periodic= lists sides in pairs, but has %d", len(a.Periodic))
	}
	for pair := range slices.Chunk(a.Periodic, 2) {
		var sides [2]adapt.PeriodicSide
		for i, side := range pair {
			s, err := side.parameters(call, m)
			if err != nil {
				return opt, err
			}
			sides[i] = adapt.PeriodicSide{Label: side.Label, Abscissa: s}
		}
		opt.Periodic = append(opt.Periodic, sides)
	}
	return opt, nil
}

// sampleFields evaluates fields at the vertices. A complex formula counts as two components.
func sampleFields(call *interp.Call, m *mesh.Mesh, list []adaptField) ([]adapt.Field, error) {
	fields := make([]adapt.Field, len(list))
	for i, field := range list {
		formulas := field.Several
		if field.One.Set {
			formulas = []interp.ComplexFormula{field.One.Value}
		}
		g := form.NewGraph()
		var nodes []form.Node
		for _, formula := range formulas {
			parts, err := formula.Parts(g)
			if err != nil {
				return nil, err
			}
			nodes = append(nodes, parts...)
		}
		var err error
		if fields[i], err = form.AtVertices(call.Context(), g, m, nodes...); err != nil {
			return nil, err
		}
	}
	return fields, nil
}

// metricOf reads a size, or the entries m11, m12 and m22, at each vertex.
func metricOf(entries [][]float64) ([]adapt.Metric, error) {
	if len(entries) != 1 && len(entries) != 3 {
		return nil, fmt.Errorf("with IsMetric, give one size or the three entries m11, m12, m22, not %d fields", len(entries))
	}
	if slices.ContainsFunc(entries, func(e []float64) bool { return len(e) != len(entries[0]) }) {
		return nil, errors.New("the three arrays of metric= differ in size")
	}
	metric := make([]adapt.Metric, len(entries[0]))
	for v, x := range entries[0] {
		if len(entries) == 1 {
			metric[v] = adapt.Isotropic(max(1e-70, math.Abs(x)))
		} else {
			metric[v] = adapt.Metric{XX: x, XY: entries[1][v], YY: entries[2][v]}
		}
	}
	return metric, nil
}

type splitArgs struct {
	Mesh  *mesh.Mesh     `arg:"Th"`
	Parts interp.Formula `arg:"n" help:"at the barycentre of a triangle, the number of parts of its edges"`
}

func splitmesh(call *interp.Call, a splitArgs) (*mesh.Mesh, error) {
	values, err := atCells(call, a.Mesh, a.Parts)
	if err != nil {
		return nil, err
	}
	parts, err := truncated(values, "the number of parts")
	if err != nil {
		return nil, err
	}
	for k, n := range parts {
		parts[k] = max(1, n)
	}
	return adapt.Split(call.Context(), a.Mesh, parts)
}
