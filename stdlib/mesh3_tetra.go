package stdlib

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/tetra"
)

// tetraArgs are the parameters that the mesher takes.
type tetraArgs struct {
	Switch     string               `named:"switch" help:"TetGen's switches, such as pq1.4a0.01AAY"`
	Holes      []float64            `named:"holelist" help:"x, y, z of a point in each hole"`
	Regions    []float64            `named:"regionlist" help:"x, y, z of a point in each region, its number, and the greatest volume of its tetrahedra"`
	Areas      []float64            `named:"facetcl" help:"pairs of a label and the greatest area of its triangles"`
	NumHoles   interp.Optional[int] `named:"nbofholes" help:"how many holes holelist has"`
	NumRegions interp.Optional[int] `named:"nbofregions" help:"how many regions regionlist has"`
	NumAreas   interp.Optional[int] `named:"nboffacetcl" help:"how many pairs facetcl has"`
	Labels     []int                `named:"label,refface" help:"pairs of an old label and its new value"`

	Volume interp.Optional[interp.Formula] `named:"sizeofvolume" help:"the greatest volume of a tetrahedron, taken at the centres of the old ones, or of a first filling"`
	Metric []float64                       `named:"metric" help:"a size, or m11, m21, m22, m31, m32, m33, for each vertex in turn, to which the result is adapted"`
}

type fillArgs struct {
	tetraArgs
	Region interp.Optional[int] `named:"region,reftet" help:"the region of the parts that regionlist does not name"`
}

type tetgArgs struct {
	Surface interp.Surface `arg:"Th"`
	fillArgs
}

type tetgTransfoArgs struct {
	Mesh    *mesh.Mesh                `arg:"Th"`
	Transfo interp.Optional[spaceMap] `named:"transfo" help:"the map onto a closed surface"`
	fillArgs
	placementArgs
}

type reconstructionArgs struct {
	Mesh interp.Volume `arg:"Th"`
	tetraArgs
	RegionPairs []int `named:"region,reftet" help:"pairs of an old region and its new number"`
}

type hullLabels struct {
	Region int `named:"region,reftet" help:"the region of all tetrahedra"`
	Label  int `named:"label,refface" help:"the label of the boundary"`
}

type hullArgs struct {
	X []float64 `arg:"xs"`
	Y []float64 `arg:"ys"`
	Z []float64 `arg:"zs"`
	hullLabels
}

type hullFileArgs struct {
	File string `arg:"file" help:"holds the number of points, then x, y, z of each"`
	hullLabels
}

func tetraBuiltins(env *Env) []interp.Builtin {
	const hullHelp = "The Delaunay tetrahedralisation of points."
	fill, hull := fillArgs{tetraArgs: tetraArgs{Switch: "pqaAAYQ"}}, hullLabels{Label: 1}
	return []interp.Builtin{
		interp.Plugin("tetgen", "Tetrahedral meshing: tetg, tetgtransfo, tetgconvexhull and tetgreconstruction."),
		interp.Define("tetg", "Fills a closed surface with tetrahedra.", tetgArgs{fillArgs: fill},
			func(call *interp.Call, a tetgArgs) (interp.Volume, error) {
				return typed[interp.Volume](a.fill(call, a.Surface.Mesh))
			}),
		interp.Define("tetgtransfo", "Maps a plane mesh onto a closed surface, and fills that with tetrahedra.",
			tetgTransfoArgs{fillArgs: fill, placementArgs: defaultPlacement()}, tetgTransfo),
		interp.Define("tetgreconstruction", "Refines a mesh of tetrahedra.", reconstructionArgs{tetraArgs: tetraArgs{Switch: "rqaAAYQC"}},
			func(call *interp.Call, a reconstructionArgs) (interp.Volume, error) {
				return typed[interp.Volume](a.refine(call))
			}),
		interp.Define("tetgconvexhull", hullHelp, hullArgs{hullLabels: hull}, convexHull),
		interp.Define("tetgconvexhull", hullHelp, hullFileArgs{hullLabels: hull}, env.convexHullOfFile),
	}
}

func tetgTransfo(call *interp.Call, a tetgTransfoArgs) (interp.Volume, error) {
	if !a.Transfo.Set {
		return interp.Volume{}, errors.New("tetgtransfo needs transfo=[X, Y, Z]")
	}
	surface, err := a.place(call, a.Mesh, a.Transfo)
	if err != nil {
		return interp.Volume{}, err
	}
	return typed[interp.Volume](a.fill(call, surface))
}

func (a fillArgs) fill(call *interp.Call, surface *mesh.Mesh) (*mesh.Mesh, error) {
	opt, _, err := a.options(call)
	if err = errors.Join(err, checkLabels(a.Region.Value)); err != nil {
		return nil, err
	}
	if a.Region.Set {
		opt.OtherRegion, opt.NumberRegions = int32(a.Region.Value), false
	}
	result, err := tetra.Fill(call.Context(), surface, opt)
	if err != nil {
		return nil, err
	}
	// The cells shrink from pass to pass, and so sample the formula ever better.
	opt.Regions, opt.Holes = nil, nil
	for before := 0; a.Volume.Set && result.Mesh.NumCells() > 2*before; {
		before = result.Mesh.NumCells()
		volumes, err := atCells(call, result.Mesh, a.Volume.Value)
		if err != nil {
			return nil, err
		}
		if result, err = tetra.Refine(call.Context(), result.Mesh, volumes, opt); err != nil {
			return nil, err
		}
	}
	return a.finish(call, surface, result, opt.KeepSurface, nil)
}

func (a reconstructionArgs) refine(call *interp.Call) (*mesh.Mesh, error) {
	opt, localVolumes, err := a.options(call)
	if err != nil {
		return nil, err
	}
	var volumes []float64
	if a.Volume.Set && !localVolumes {
		call.Warnf("sizeofvolume has no effect without the switch a")
	} else if a.Volume.Set {
		if volumes, err = atCells(call, a.Mesh.Mesh, a.Volume.Value); err != nil {
			return nil, err
		}
	}
	result, err := tetra.Refine(call.Context(), a.Mesh.Mesh, volumes, opt)
	if err != nil {
		return nil, err
	}
	return a.finish(call, a.Mesh.Mesh, result, opt.KeepSurface, a.RegionPairs)
}

func (a tetraArgs) finish(call *interp.Call, old *mesh.Mesh, result tetra.Result, keepSurface bool, regionPairs []int) (*mesh.Mesh, error) {
	for _, warning := range result.Warnings {
		call.Warnf("%s", warning)
	}
	if len(a.Metric) > 0 {
		entries, err := unpackMetric(old, a.Metric)
		if err != nil {
			return nil, err
		}
		opt := unboundedOptions()
		opt.CornerAngle, opt.KeepSurface = 0, keepSurface // the domain stays the polyhedron that it is
		if result.Mesh, err = fitTo(call, result.Mesh, carry(old, entries, result.Mesh), opt); err != nil {
			return nil, err
		}
	}
	return (&relabelArgs{Regions: regionPairs}).apply(call, result.Mesh, a.Labels)
}

// options also reports whether the switches ask for local bounds on volumes.
func (a tetraArgs) options(call *interp.Call) (opt tetra.Options, localVolumes bool, err error) {
	opt, localVolumes, err = parseTetraSwitches(call, a.Switch)
	err = errors.Join(err, checkRecords("holelist", a.Holes, 3, "nbofholes", a.NumHoles),
		checkRecords("regionlist", a.Regions, 5, "nbofregions", a.NumRegions), checkRecords("facetcl", a.Areas, 2, "nboffacetcl", a.NumAreas))
	if err != nil {
		return opt, false, err
	}
	for hole := range slices.Chunk(a.Holes, 3) {
		opt.Holes = append(opt.Holes, mesh.Point(hole))
	}
	for r := range slices.Chunk(a.Regions, 5) {
		label, err := truncated(r[3:4], "a region")
		if err != nil {
			return opt, false, err
		}
		region := tetra.Region{Point: mesh.Point(r), Label: int32(label[0])}
		if localVolumes {
			region.MaxVolume = r[4]
		} else if r[4] > 0 && !(0 < opt.MaxVolume && opt.MaxVolume <= r[4]) {
			call.Warnf("the volume %g in regionlist= has no effect without the switch a, with no number after it", r[4])
		}
		opt.Regions = append(opt.Regions, region)
	}
	opt.MaxAreas = map[int32]float64{}
	for pair := range slices.Chunk(a.Areas, 2) {
		label, err := truncated(pair[:1], "a label")
		if err != nil {
			return opt, false, err
		}
		opt.MaxAreas[int32(label[0])] = pair[1]
	}
	return opt, localVolumes, nil
}

func checkRecords(name string, list []float64, width int, counter string, count interp.Optional[int]) error {
	if n := count.Or((len(list) + width - 1) / width); len(list)%width != 0 || n != len(list)/width {
		if count.Set {
			return fmt.Errorf("with %s=%d, %s needs %d times %d numbers, but has %d", counter, n, name, n, width, len(list))
		}
		return fmt.Errorf("%s needs %d times %d numbers, but has %d", name, n, width, len(list))
	}
	return nil
}

// tetraSwitch is a letter, which may be followed by numbers parted by slashes.
var tetraSwitch = regexp.MustCompile(`(.)((?:[0-9./](?:[eE][-+]?[0-9])?)*)`)

func parseTetraSwitches(call *interp.Call, text string) (opt tetra.Options, localVolumes bool, err error) {
	for _, match := range tetraSwitch.FindAllStringSubmatch(text, -1) {
		whole, letter, digits := match[0], match[1], match[2]
		var numbers [2]float64
		for i, word := range strings.SplitN(digits, "/", len(numbers)) {
			if numbers[i], err = strconv.ParseFloat(word, 64); err != nil && word != "" {
				return opt, false, fmt.Errorf("cannot read the number in the switch %q", whole)
			}
		}
		switch letter {
		case "q":
			opt.RadiusEdge, opt.MinDihedral = numbers[0], numbers[1]
		case "a":
			localVolumes = localVolumes || digits == ""
			opt.MaxVolume = max(opt.MaxVolume, numbers[0])
		case "Y":
			opt.KeepSurface = true
		case "p", "r", "m", "A", "Q", "V", "C", "-", " ": // implied by the call, or only about messages and checks
		default:
			call.Warnf("the switch %q is not supported and has no effect", whole)
		}
	}
	if opt.RadiusEdge == 0 && strings.ContainsAny(text, "qa") {
		opt.RadiusEdge = 2
	}
	opt.NumberRegions = strings.Contains(text, "A")
	return opt, localVolumes, nil
}

func convexHull(call *interp.Call, a hullArgs) (interp.Volume, error) {
	if len(a.Y) != len(a.X) || len(a.Z) != len(a.X) {
		return interp.Volume{}, fmt.Errorf("the coordinates have %d, %d and %d values", len(a.X), len(a.Y), len(a.Z))
	}
	if err := checkLabels(a.Region, a.Label); err != nil {
		return interp.Volume{}, err
	}
	points := make([]mesh.Point, len(a.X))
	for i := range points {
		points[i] = mesh.Point{a.X[i], a.Y[i], a.Z[i]}
	}
	return typed[interp.Volume](tetra.ConvexHull(call.Context(), points, int32(a.Region), int32(a.Label)))
}

func (env *Env) convexHullOfFile(call *interp.Call, a hullFileArgs) (interp.Volume, error) {
	numbers, err := env.readNumbers(a.File)
	if err != nil {
		return interp.Volume{}, err
	}
	if len(numbers)%3 != 1 || numbers[0] != float64(len(numbers)/3) {
		return interp.Volume{}, fmt.Errorf("%s must hold the number of points, then three coordinates for each", a.File)
	}
	points := hullArgs{hullLabels: a.hullLabels}
	for p := range slices.Chunk(numbers[1:], 3) {
		points.X, points.Y, points.Z = append(points.X, p[0]), append(points.Y, p[1]), append(points.Z, p[2])
	}
	return convexHull(call, points)
}
