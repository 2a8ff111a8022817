package tetra

import (
	"fmt"
	"math"

	"github.com/ritzfem/ritz/mesh"
)

// vec is a point or a vector of space.
type vec struct{ x, y, z float64 }

func vecOf(p mesh.Point) vec { return vec{p[0], p[1], p[2]} }

func (a vec) point() mesh.Point         { return mesh.Point{a.x, a.y, a.z} }
func (a vec) String() string            { return fmt.Sprintf("(%.6g, %.6g, %.6g)", a.x, a.y, a.z) }
func (a vec) add(b vec) vec             { return vec{a.x + b.x, a.y + b.y, a.z + b.z} }
func (a vec) sub(b vec) vec             { return vec{a.x - b.x, a.y - b.y, a.z - b.z} }
func (a vec) scale(s float64) vec       { return vec{s * a.x, s * a.y, s * a.z} }
func (a vec) lerp(b vec, t float64) vec { return a.add(b.sub(a).scale(t)) }
func (a vec) dot(b vec) float64         { return a.x*b.x + a.y*b.y + a.z*b.z }
func (a vec) squared() float64          { return a.dot(a) }
func (a vec) norm() float64             { return math.Sqrt(a.dot(a)) }
func (a vec) unit() vec                 { return a.scale(1 / a.norm()) }
func (a vec) abs() vec                  { return vec{math.Abs(a.x), math.Abs(a.y), math.Abs(a.z)} }

func (a vec) cross(b vec) vec {
	return vec{a.y*b.z - a.z*b.y, a.z*b.x - a.x*b.z, a.x*b.y - a.y*b.x}
}

// box is an axis-aligned box.
type box struct{ lo, hi vec }

func boxOf(points ...vec) box {
	b := box{points[0], points[0]}
	for _, p := range points[1:] {
		b.lo = vec{min(b.lo.x, p.x), min(b.lo.y, p.y), min(b.lo.z, p.z)}
		b.hi = vec{max(b.hi.x, p.x), max(b.hi.y, p.y), max(b.hi.z, p.z)}
	}
	return b
}

func (b box) diagonal() float64 { return b.hi.sub(b.lo).norm() }

func (b box) meets(c box) bool {
	return b.lo.x <= c.hi.x && c.lo.x <= b.hi.x && b.lo.y <= c.hi.y && c.lo.y <= b.hi.y && b.lo.z <= c.hi.z && c.lo.z <= b.hi.z
}

// normal returns the normal of a triangle, of length twice its area.
func normal(a, b, c vec) vec { return b.sub(a).cross(c.sub(a)) }

func centre(a, b, c vec) vec { return a.add(b).add(c).scale(1.0 / 3) }

func volume(a, b, c, d vec) float64 { return normal(a, b, c).dot(d.sub(a)) / 6 }

// quality returns the least sine of the dihedral angles of a tetrahedron, or 0 if
// it is inverted or so flat that rounding could hide its orientation.
func quality(a, b, c, d vec) float64 {
	ab, ac, ad := b.sub(a), c.sub(a), d.sub(a)
	nb, nc, nd := ac.cross(ad), ad.cross(ab), ab.cross(ac)
	det := nd.dot(ad)
	lb, lc, ld := ab.squared(), ac.squared(), ad.squared()
	if l := lb + lc + ld; det <= 0 || det*det <= 1e-26*l*l*l {
		if !isNeedle(a, b, c, d) {
			return 0
		}
		a, b, c, d = fromBluntestCorner(a, b, c, d)
		ab, ac, ad = b.sub(a), c.sub(a), d.sub(a)
		nb, nc, nd = ac.cross(ad), ad.cross(ab), ab.cross(ac)
		det, lb, lc, ld = nd.dot(ad), ab.squared(), ac.squared(), ad.squared()
	}
	sa, sb, sc, sd := 1/nb.add(nc).add(nd).squared(), 1/nb.squared(), 1/nc.squared(), 1/nd.squared()
	least := lb * sc * sd
	for _, s := range [...]float64{lc * sb * sd, ld * sb * sc, c.sub(b).squared() * sa * sd, d.sub(b).squared() * sa * sc, d.sub(c).squared() * sa * sb} {
		if s < least {
			least = s
		}
	}
	return det * math.Sqrt(least)
}

// fromBluntestCorner starts a tetrahedron at the vertex whose edges have the least product, with the
// same orientation. Rounding error in its volume is proportional to that product.
func fromBluntestCorner(a, b, c, d vec) (first, second, third, fourth vec) {
	least := math.Inf(1)
	for _, v := range [4][4]vec{{a, b, c, d}, {b, a, d, c}, {c, d, a, b}, {d, c, b, a}} {
		if product := v[1].sub(v[0]).squared() * v[2].sub(v[0]).squared() * v[3].sub(v[0]).squared(); product < least {
			least, first, second, third, fourth = product, v[0], v[1], v[2], v[3]
		}
	}
	return first, second, third, fourth
}

// isNeedle reports whether a tetrahedron whose volume is tiny beside its length is positive and
// not flat. Such cells join a small grain to a distant wall until the space between is refined.
func isNeedle(a, b, c, d vec) bool {
	a, b, c, d = fromBluntestCorner(a, b, c, d)
	vol, lb, lc, ld := volume(a, b, c, d), b.sub(a).squared(), c.sub(a).squared(), d.sub(a).squared()
	// Two computations of one circumcentre are no edge, although they differ by rounding error.
	distinct := min(lb, lc, ld) > max(1e-22*max(lb, lc, ld), 1e-26*a.squared())
	return distinct && vol > 0 && vol*vol > 1e-12*lb*lc*ld
}

// circumcentre is not finite for a flat tetrahedron.
func circumcentre(a, b, c, d vec) vec {
	u, v, w := b.sub(a), c.sub(a), d.sub(a)
	if det, l := u.dot(v.cross(w)), u.squared()+v.squared()+w.squared(); det*det < 1e-16*l*l*l {
		a, b, c, d = fromBluntestCorner(a, b, c, d)
		u, v, w = b.sub(a), c.sub(a), d.sub(a)
	}
	vw := v.cross(w)
	sum := vw.scale(u.squared()).add(w.cross(u).scale(v.squared())).add(u.cross(v).scale(w.squared()))
	return a.add(sum.scale(0.5 / u.dot(vw)))
}

// encroaches reports whether p is inside the smallest sphere through a, b and c.
func encroaches(p, a, b, c vec) bool {
	u, v := b.sub(a), c.sub(a)
	n := u.cross(v)
	radius := v.scale(u.squared()).sub(u.scale(v.squared())).cross(n).scale(0.5 / n.squared())
	return p.sub(a).sub(radius).squared() < (1-1e-9)*radius.squared()
}
