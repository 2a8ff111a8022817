package form

import "math"

// A series is the start of the expansion of a function of t as t falls to 0:
// Σ cₖ·t^eₖ + O(t^rest), with real exponents that rise and stay below rest.
type series struct {
	terms [maxTerms]seriesTerm
	n     int
	rest  float64
}

type seriesTerm struct{ c, e float64 }

const (
	// maxTerms leaves room for the cancellations in a second derivative.
	maxTerms = 4
	// sameExponent is the distance within which exponents differ only by rounding.
	sameExponent = 1e-12
	// cancelled is the size of a sum, relative to its terms, that is mere rounding.
	cancelled = 1e-14
	// logarithmic is an exponent that stands for log t, which any power overcomes.
	logarithmic = -1e-9
)

var (
	// vanishing is 0 for every t. Its product even with unbounded is 0, since a function
	// of something that does not change has no derivative, however steep it is.
	vanishing = series{rest: math.Inf(1)}
	// unbounded is a function of which nothing is known.
	unbounded = series{rest: math.Inf(-1)}
	// undefined is a function that has no value, as the root of a negative number has none.
	undefined = series{rest: math.NaN()}
)

func constantSeries(v float64) series {
	if !finite(v) {
		return undefined
	}
	s := vanishing
	s.include(v, 0)
	return s
}

func (s *series) vanishes() bool { return s.n == 0 && math.IsInf(s.rest, 1) }

func (s *series) defined() bool { return !math.IsNaN(s.rest) }

// order returns the exponent of the leading term, or a lower bound for it.
func (s *series) order() float64 {
	if s.n == 0 {
		return s.rest
	}
	return s.terms[0].e
}

// limit returns the value that s tends to, if that is known and finite.
func (s *series) limit() (v float64, ok bool) {
	switch order := s.order(); {
	case order > sameExponent:
		return 0, true
	case s.n > 0 && order >= -sameExponent:
		return s.terms[0].c, finite(s.terms[0].c)
	}
	return 0, false
}

// include adds c·t^e.
func (s *series) include(c, e float64) {
	if c == 0 || !(e < s.rest-sameExponent) {
		return
	}
	i := 0
	for i < s.n && s.terms[i].e < e-sameExponent {
		i++
	}
	if i < s.n && s.terms[i].e <= e+sameExponent {
		if s.terms[i].c += c; math.Abs(s.terms[i].c) <= cancelled*math.Abs(c) && finite(c) {
			copy(s.terms[i:], s.terms[i+1:])
			s.n--
		}
		return
	}
	if i == maxTerms {
		s.rest = e
		return
	}
	if s.n == maxTerms {
		s.n--
		s.rest = s.terms[s.n].e
	}
	copy(s.terms[i+1:], s.terms[i:s.n])
	s.terms[i] = seriesTerm{c, e}
	s.n++
}

// plus returns s + factor·o.
func (s series) plus(factor float64, o series) series {
	sum := series{rest: min(s.rest, o.rest)}
	for _, t := range s.terms[:s.n] {
		sum.include(t.c, t.e)
	}
	for _, t := range o.terms[:o.n] {
		sum.include(factor*t.c, t.e)
	}
	return sum
}

func (s series) times(o series) series {
	switch {
	case !s.defined() || !o.defined():
		return undefined
	case s.vanishes() || o.vanishes():
		return vanishing
	case math.IsInf(s.rest, -1) || math.IsInf(o.rest, -1):
		return unbounded
	}
	product := series{rest: min(s.order()+o.rest, s.rest+o.order())}
	for _, a := range s.terms[:s.n] {
		for _, b := range o.terms[:o.n] {
			product.include(a.c*b.c, a.e+b.e)
		}
	}
	return product
}

// power returns s^p, as (c·t^e)^p·(1 + δ)^p with the binomial series to δ².
func (s series) power(p float64) series {
	switch {
	case !s.defined() || !finite(p):
		return undefined
	case p == 0:
		return constantSeries(1)
	case s.n == 0 && p > 0:
		return series{rest: p * s.rest}
	case s.n == 0:
		return unbounded
	}
	lead := s.terms[0]
	c := math.Pow(lead.c, p)
	if !finite(c) {
		return undefined
	}
	delta := series{rest: s.rest - lead.e}
	for _, t := range s.terms[1:s.n] {
		delta.include(t.c/lead.c, t.e-lead.e)
	}
	sum := series{rest: 3 * delta.order()}
	sum.include(1, 0)
	factor := vanishing
	factor.include(c, p*lead.e)
	return sum.plus(p, delta).plus(p*(p-1)/2, delta.times(delta)).times(factor)
}

// sign returns the sign that s has for small t.
func (s series) sign() series {
	switch {
	case s.n > 0:
		return constantSeries(math.Copysign(1, s.terms[0].c))
	case s.vanishes() || !s.defined():
		return s
	}
	return series{rest: 0}
}
