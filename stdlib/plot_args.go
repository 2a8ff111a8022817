package stdlib

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/stdlib/plot"
)

type plotArgs struct {
	Items    []plotItem            `arg:"items,variadic" help:"meshes, functions, [u, v], [xs, ys], borders, and formulas after a mesh"`
	Title    string                `named:"cmm" help:"the title"`
	PS       string                `named:"ps" help:"a file to write: EPS, or by its extension PDF, SVG or PNG"`
	PDF      string                `named:"pdf" help:"a PDF file to write"`
	SVG      string                `named:"svg" help:"an SVG file to write"`
	Wait     interp.Optional[bool] `named:"wait" help:"pause until the user goes on, if the viewer is open"`
	Window   int                   `named:"WindowIndex" help:"the pane of the viewer"`
	Previous bool                  `named:"prev" help:"keep the box and the view of the last plot"`

	Fill         bool      `named:"fill" help:"fill between the levels; on a volume, draw the boundary, not level surfaces"`
	Dim          int       `named:"dim" help:"3 shows values in the plane as heights; 2 shows space from above"`
	HeightScale  float64   `named:"ZScale" help:"multiplies heights"`
	NumLevels    int       `named:"nbiso" help:"the number of levels"`
	NumColours   int       `named:"NbColors" help:"the same as nbiso"`
	Levels       []float64 `named:"viso" help:"the levels"`
	Bar          bool      `named:"value" help:"show the colour bar (the default)"`
	BarTicks     int       `named:"NbColorTicks" help:"the most numbers on the colour bar"`
	HSV          []float64 `named:"hsv" help:"the colour map, as a hue, saturation and value from 0 to 1 for each of its colours"`
	Grey         bool      `named:"grey" help:"shades of grey"`
	Black        bool      `named:"bw" help:"shades of grey, and black lines"`
	Outline      bool      `named:"boundary" help:"draw the boundary of a function's mesh (the default)"`
	Edges        bool      `named:"ShowMeshes" help:"draw the mesh of a function"`
	Axes         bool      `named:"ShowAxes" help:"draw the axes (the default)"`
	LabelColours bool      `named:"LabelColors" help:"colour boundaries by their labels (the default)"`

	ArrowScale float64   `named:"coef" help:"multiplies the length of arrows"`
	HeadScale  float64   `named:"ArrowSize" help:"multiplies the size of their heads"`
	NumLengths int       `named:"nbarrow" help:"the number of colours for the lengths of arrows"`
	Lengths    []float64 `named:"varrow" help:"the lengths at which arrows change colour"`

	Box         [][]float64           `named:"bb" help:"[[x0, y0], [x1, y1]], the part to show; in space, with z too"`
	EqualScales interp.Optional[bool] `named:"aspectratio" help:"the axes have the same scale"`
	Position    []float64             `named:"CameraPosition" help:"the point from which space is seen"`
	Focus       []float64             `named:"CameraFocalPoint" help:"the point in the middle of the picture"`
	Up          []float64             `named:"CameraViewUp" help:"the direction that is upright"`
	Angle       float64               `named:"CameraViewAngle" help:"the height of the picture in degrees, as seen from CameraPosition"`
	Cut         interp.Optional[bool] `named:"CutPlane" help:"cut space by a plane; implied by its origin or normal"`
	CutOrigin   []float64             `named:"CutPlaneOrigin" help:"a point of that plane; by default the centre"`
	CutNormal   []float64             `named:"CutPlaneNormal" help:"its normal; by default the axis nearest to the line of sight"`
	unusedPlotArgs
}

// unusedPlotArgs are FreeFem's other parameters, which are reported and ignored.
type unusedPlotArgs struct {
	Clean               interp.Optional[bool]      `named:"clean" help:"reported and ignored"`
	Add                 interp.Optional[bool]      `named:"add" help:"reported and ignored"`
	Ech                 interp.Optional[float64]   `named:"ech" help:"reported and ignored"`
	WhiteBackground     interp.Optional[bool]      `named:"WhiteBackground" help:"reported and ignored: it is always white"`
	OpaqueBorders       interp.Optional[bool]      `named:"OpaqueBorders" help:"reported and ignored"`
	BorderAsMesh        interp.Optional[bool]      `named:"BorderAsMesh" help:"reported and ignored"`
	ColorScheme         interp.Optional[int]       `named:"ColorScheme" help:"reported and ignored"`
	ArrowShape          interp.Optional[int]       `named:"ArrowShape" help:"reported and ignored"`
	ComplexDisplay      interp.Optional[int]       `named:"ComplexDisplay" help:"reported and ignored"`
	CameraClippingRange interp.Optional[[]float64] `named:"CameraClippingRange" help:"reported and ignored"`
	Normals             interp.Optional[bool]      `named:"pNormalT" help:"reported and ignored"`
}

// ignored returns the names of the parameters that are given and have no effect.
func (a *plotArgs) ignored() (names []string) {
	for field, v := range reflect.ValueOf(a.unusedPlotArgs).Fields() {
		if v.FieldByName("Set").Bool() {
			names = append(names, field.Tag.Get("named"))
		}
	}
	if a.Angle != 0 && a.Position == nil {
		names = append(names, "CameraViewAngle= without CameraPosition")
	}
	if a.NumColours != 0 && a.NumLevels != 0 && a.NumColours != a.NumLevels {
		names = append(names, "NbColors= beside nbiso")
	}
	if (a.CutOrigin != nil || a.CutNormal != nil) && !a.Cut.Or(true) {
		names = append(names, "CutPlaneOrigin= and CutPlaneNormal= beside a false CutPlane")
	}
	return names
}

func (a *plotArgs) emptyFigure() (*plot.Figure, error) {
	f := &plot.Figure{
		Title: a.Title, Fill: a.Fill, Relief: a.Dim == 3, Edges: a.Edges,
		Levels:  plot.Levels{Values: slices.Clone(a.Levels), Number: cmp.Or(a.NumLevels, a.NumColours)},
		Lengths: plot.Levels{Values: slices.Clone(a.Lengths), Number: a.NumLengths},
		Colours: plot.Colours{Grey: a.Grey, Black: a.Black},
		NoBar:   !a.Bar, NoAxes: !a.Axes, NoOutline: !a.Outline, NoLabels: !a.LabelColours, BarTicks: a.BarTicks,
		ArrowScale: a.ArrowScale, HeadScale: a.HeadScale, HeightScale: a.HeightScale,
	}
	var faults []error
	point := func(name string, x []float64) *mesh.Point {
		if len(x) == 3 {
			return new(mesh.Point(x))
		}
		if x != nil {
			faults = append(faults, fmt.Errorf("%s= takes 3 coordinates, not %d", name, len(x)))
		}
		return nil
	}
	f.Camera = plot.Camera{
		Position: point("CameraPosition", a.Position), Focus: point("CameraFocalPoint", a.Focus), Up: point("CameraViewUp", a.Up), Angle: a.Angle,
	}
	if a.Cut.Or(a.CutOrigin != nil || a.CutNormal != nil) {
		f.Cut = &plot.Plane{Origin: point("CutPlaneOrigin", a.CutOrigin), Normal: *cmp.Or(point("CutPlaneNormal", a.CutNormal), &mesh.Point{})}
	}
	if a.EqualScales.Set {
		if f.Aspect = plot.FreeAspect; a.EqualScales.Value {
			f.Aspect = plot.EqualAspect
		}
	}
	if a.Box != nil {
		if len(a.Box) != 2 || len(a.Box[0]) < 2 || len(a.Box[1]) != len(a.Box[0]) {
			return nil, errors.New("bb= takes two corners, [[x0, y0], [x1, y1]]")
		}
		f.Box = &[2]mesh.Point{}
		copy(f.Box[0][:], a.Box[0])
		copy(f.Box[1][:], a.Box[1])
	}
	if len(a.HSV)%3 != 0 || slices.ContainsFunc(a.HSV, func(x float64) bool { return !(math.Abs(x) < 1e6) }) {
		return nil, errors.New("hsv= takes three numbers from 0 to 1 for each colour")
	}
	for hsv := range slices.Chunk(a.HSV, 3) {
		f.Colours.HSV = append(f.Colours.HSV, [3]float64(hsv))
	}
	return f, errors.Join(faults...)
}
