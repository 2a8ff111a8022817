package stdlib

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/adapt"
)

// mmgSettings are the parameters of mmg3d and mmgs.
type mmgSettings struct {
	Metric   []float64                `named:"metric" help:"a size, or m11, m21, m22, m31, m32, m33, for each vertex in turn; with iso, the level set"`
	HMin     float64                  `named:"hmin" help:"the least size of an edge (with iso, hausd)"`
	HMax     interp.Optional[float64] `named:"hmax" help:"the greatest size of an edge"`
	Size     interp.Optional[float64] `named:"hsiz" help:"one size for all edges"`
	Gap      interp.Optional[float64] `named:"hausd" help:"the gap between a curved surface and its triangles (0.01 of the extent of the mesh)"`
	Ratio    float64                  `named:"hgrad" help:"the greatest growth of sizes from edge to edge (1.3); if negative, unbounded"`
	Ridges   bool                     `named:"angle" help:"whether folds below a right angle can be ridges (true)"`
	Angle    float64                  `named:"angleDetection" help:"the fold in degrees above which an edge is a ridge (45)"`
	Optimise bool                     `named:"optim" help:"without a metric, keep the sizes of the mesh"`
	NoInsert bool                     `named:"noinsert" help:"neither add nor remove vertices"`
	NoSwap   bool                     `named:"noswap" help:"swap no edge and no face"`
	NoMove   bool                     `named:"nomove" help:"move no vertex"`
	NoSurf   bool                     `named:"nosurf" help:"leave the surfaces as they are"`
	Required []int                    `named:"requiredTriangle,requiredEdge" help:"the labels of boundary elements that stay as they are"`
	Corners  []int                    `named:"requiredVertex" help:"vertices that stay"`
	Iso      bool                     `named:"iso" help:"first cut along a level of metric=, into the regions 3 below and 2 above, with the label 10 between"`
	Level    float64                  `named:"ls" help:"that level (0)"`

	Local     []float64                `named:"localParameter" help:"reported and ignored"`
	RatioReq  interp.Optional[float64] `named:"hgradreq" help:"reported and ignored"`
	LES       bool                     `named:"optimLES" help:"reported and ignored"`
	KeepRef   bool                     `named:"keepRef" help:"reported and ignored"`
	Open      bool                     `named:"opnbdy" help:"with iso, keep the inner elements labelled 10 from an earlier cut; other inner elements always survive"`
	Memory    int                      `named:"mem,memory" help:"changes nothing: memory is taken as needed"`
	Octree    int                      `named:"octree" help:"changes nothing"`
	Verbosity int                      `named:"verbose,verbosity" help:"changes nothing"`
	Debug     bool                     `named:"debug" help:"changes nothing"`
}

type mmgsArgs struct {
	Mesh interp.Surface `arg:"Th"`
	mmgSettings
}

type mmg3dArgs struct {
	Mesh interp.Volume `arg:"Th"`
	mmgSettings
	Options      []int            `named:"options" help:"of version 4: the mode (0, ±1, 4 or ±9), debug, buckets, noswap, noinsert, verbosity"`
	Words        string           `named:"opt" help:"of version 4: -O mode, -noswap, -noinsert"`
	Displacement []interp.Formula `named:"displacement" help:"three formulas by which the vertices first move"`
	Moves        []float64        `named:"displVect" help:"the same, as three values for each vertex in turn"`
}

func mmgBuiltins() []interp.Builtin {
	settings := mmgSettings{Ratio: 1.3, Ridges: true, Angle: 45}
	old := settings
	old.Optimise, old.NoSurf = true, true
	run := func(call *interp.Call, a mmg3dArgs) (interp.Volume, error) { return typed[interp.Volume](a.run(call)) }
	builtins := []interp.Builtin{
		interp.Define("mmg3d", "Fits tetrahedra to a metric, as adaptmesh does.", mmg3dArgs{mmgSettings: settings}, run),
		interp.Define("mmg3dv4", "mmg3d with optim and nosurf set.", mmg3dArgs{mmgSettings: old}, run),
		interp.Define("mmgs", "Fits a surface to a metric, as adaptmesh does.", mmgsArgs{mmgSettings: settings},
			func(call *interp.Call, a mmgsArgs) (interp.Surface, error) {
				return typed[interp.Surface](a.remesh(call, a.Mesh.Mesh))
			}),
	}
	for _, name := range []string{"mmg", "mmg3d", "mmg3d-v4", "mmg3d-v4.0"} {
		builtins = append(builtins, interp.Plugin(name, "mmg3d, mmg3dv4 and mmgs."))
	}
	return builtins
}

func (a *mmgSettings) remesh(call *interp.Call, m *mesh.Mesh) (*mesh.Mesh, error) {
	opt, err := a.options(call, m)
	if err != nil {
		return nil, err
	}
	old := m
	if a.Iso {
		var level []float64
		for _, x := range a.Metric {
			level = append(level, x-a.Level)
		}
		if a.HMin == 0 { // or each cut would chase the kinks of the last
			opt.HMin = min(2*opt.Gap, opt.HMax, a.Size.Or(opt.HMax))
		}
		cut := adapt.Cut{Below: 3, Above: 2, Label: 10, KeepOld: a.Open || slices.Contains(a.Required, 10)}
		if m, err = adapt.CutAtZero3(m, level, cut, opt); err != nil {
			return nil, err
		}
	}
	var entries [][]float64
	switch hasMetric := len(a.Metric) > 0 && !a.Iso; {
	case hasMetric && a.Size.Set:
		return nil, errors.New("give hsiz= or metric=, not both")
	case hasMetric:
		if entries, err = unpackMetric(m, a.Metric); err != nil {
			return nil, err
		}
	case a.Size.Set:
		entries = [][]float64{slices.Repeat([]float64{a.Size.Value}, m.NumVertices())}
	case a.Optimise || a.NoInsert:
		entries = carry(old, [][]float64{meanEdges(old)}, m)
	}
	if len(entries) <= 1 { // only a matrix asks for stretched cells
		opt.AnisoMax, opt.StretchWalls = 1, true
	}
	a.reportUnused(call)
	out, err := fitTo(call, m, entries, opt)
	if err == nil {
		reportReshaping(call, m, out, "angleDetection")
	}
	return out, err
}

func (a *mmgSettings) options(call *interp.Call, m *mesh.Mesh) (adapt.Options, error) {
	for i, set := range []bool{len(a.Local) > 0, a.RatioReq.Set, a.LES, a.KeepRef} {
		if set {
			call.Warnf("%s= is not supported and has no effect", []string{"localParameter", "hgradreq", "optimLES", "keepRef"}[i])
		}
	}
	opt := unboundedOptions()
	gap := a.Gap.Or(0.01 * extentOf(m))
	if !(gap > 0) || a.Size.Set && !(a.Size.Value > 0) {
		return opt, errors.New("hausd= and hsiz= must be positive")
	}
	// The sizes aim at half the gap, since an edge may be √2 times as long as they ask.
	opt.HMin, opt.HMax, opt.Gap, opt.GeometryErr = a.HMin, a.HMax.Or(opt.HMax), gap/2, 0.06
	opt.Ratio, opt.CornerAngle, opt.Required, opt.Corners = max(0, a.Ratio), a.Angle, a.Required, a.Corners
	opt.KeepSurface, opt.NoResize, opt.NoSwap = a.NoSurf, a.NoInsert, a.NoSwap
	if 0 <= a.Ratio && a.Ratio < 1.1 {
		call.Warnf("hgrad=%g is taken as 1.1, the least that is supported", a.Ratio)
		opt.Ratio = 1.1
	}
	if !a.Ridges {
		opt.CornerAngle = 90
	}
	if a.NoMove {
		opt.Smoothing = 0
	}
	return opt, nil
}

// meanEdges returns the mean length of the edges at each vertex.
func meanEdges(m *mesh.Mesh) []float64 {
	sizes, counts := make([]float64, m.NumVertices()), make([]float64, m.NumVertices())
	for _, e := range m.Edges().Ends {
		p, q := m.Vertex(int(e[0])), m.Vertex(int(e[1]))
		length := math.Hypot(math.Hypot(p[0]-q[0], p[1]-q[1]), p[2]-q[2])
		for _, v := range e {
			counts[v]++
			sizes[v] += (length - sizes[v]) / counts[v]
		}
	}
	return sizes
}

func (a *mmg3dArgs) run(call *interp.Call) (*mesh.Mesh, error) {
	mode, err := a.mode(call)
	if err != nil {
		return nil, err
	}
	m := a.Mesh.Mesh
	switch mode {
	case 4:
		call.Ignored("has no effect in mode 4, which only cuts every edge in two", map[string]bool{
			"metric": a.Metric != nil, "hmin": a.HMin != 0, "hmax": a.HMax.Set, "hsiz": a.Size.Set, "iso": a.Iso,
			"displacement": a.Displacement != nil, "displVect": a.Moves != nil,
		})
		return m.Subdivide(2)
	case 0:
		a.NoInsert = true
	case -1, -9:
		a.NoMove = true
	case 1, 9:
	default:
		return nil, fmt.Errorf("the mode must be 0, 1, -1, 4, 9 or -9, not %d", mode)
	}
	moves := a.Moves
	if len(a.Displacement) > 0 {
		field, err := savedField{Components: a.Displacement}.sample(call, m, 1)
		if err != nil {
			return nil, err
		}
		call.Ignored("gives way to displacement=", map[string]bool{"displVect": len(moves) > 0})
		moves = field.Values
	}
	if len(moves) > 0 {
		if len(moves) != 3*m.NumVertices() {
			return nil, fmt.Errorf("the displacement needs 3 values for each of %d vertices, but has %d", m.NumVertices(), len(moves))
		}
		coords := slices.Clone(m.Data().Coords)
		for i, x := range moves {
			coords[i] += x
		}
		if m, err = m.Move(3, coords); err != nil {
			return nil, fmt.Errorf("the displacement is too large for one step: %w", err)
		}
		a.Optimise, a.NoSurf = true, true
	}
	return a.remesh(call, m)
}

// mode reads the options of version 4.
func (a *mmg3dArgs) mode(call *interp.Call) (mode int, err error) {
	mode = 1
	if len(a.Options) > 0 {
		if len(a.Options) != 6 {
			return 0, fmt.Errorf("options= needs 6 values, but has %d", len(a.Options))
		}
		mode, a.Optimise = a.Options[0], true
		a.NoSwap, a.NoInsert = a.NoSwap || a.Options[3] != 0, a.NoInsert || a.Options[4] != 0
	}
	for words := strings.Fields(a.Words); len(words) > 0; words = words[1:] {
		switch {
		case words[0] == "-O" && len(words) > 1:
			words, a.Optimise = words[1:], true
			if mode, err = strconv.Atoi(words[0]); err != nil {
				return 0, fmt.Errorf("cannot read the mode %q", words[0])
			}
		case words[0] == "-noswap":
			a.NoSwap = true
		case words[0] == "-noinsert":
			a.NoInsert = true
		default:
			call.Warnf("%q in opt= is not supported and has no effect", words[0])
		}
	}
	return mode, nil
}
