package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/advice"
)

// maxMarked is the longest plan in which every step gets a dot on the curve.
const maxMarked = 25

// A curve is the expected loss against the number of steps taken. Positions
// run from 0 to 1, from the top left corner.
type curve struct {
	Line           string  // the points of an SVG polyline
	Marks          []point // the first is now, and the last the whole plan
	Least          float64
	XTicks, YTicks []tick
}

type point struct {
	X, Y  float64
	Steps int
	Share float64
}

type tick struct {
	At   float64
	Text string
}

func (c *curve) First() point { return c.Marks[0] }
func (c *curve) Last() point  { return c.Marks[len(c.Marks)-1] }

// newCurve returns nil if the plan has no steps or there is no risk.
func newCurve(plan *advice.Plan) *curve {
	n, risk := len(plan.Steps), plan.Risk
	if n == 0 || risk.Loss <= 0 {
		return nil
	}
	shares := []float64{risk.Loss / risk.Total}
	for i, s := range plan.Steps {
		shares = append(shares, shares[i]-s.Gain/risk.Total)
	}
	step := roundStep(shares[0] / 5)
	lines := math.Ceil(shares[0]/step - 1e-9)
	top := lines * step

	c := &curve{Least: 1 - plan.Least/risk.Total/top}
	var line []string
	for i, share := range shares {
		p := point{float64(i) / float64(n), 1 - share/top, i, share}
		line = append(line, fmt.Sprintf("%.4f,%.4f", p.X, p.Y))
		if n <= maxMarked || i == 0 || i == n {
			c.Marks = append(c.Marks, p)
		}
	}
	c.Line = strings.Join(line, " ")
	for i := range int(lines) + 1 {
		c.YTicks = append(c.YTicks, tick{1 - float64(i)/lines, fmt.Sprintf("%.3g%%", 100*float64(i)*step)})
	}
	// The last tick is the whole plan, and none may crowd it.
	every := max(int(roundStep(float64(n)/8)), 1)
	for i := 0; i < n && (n-i)*10 >= n; i += every {
		c.XTicks = append(c.XTicks, tick{float64(i) / float64(n), strconv.Itoa(i)})
	}
	c.XTicks = append(c.XTicks, tick{1, strconv.Itoa(n)})
	return c
}

// roundStep returns the least of 1, 2 or 5 times a power of ten that is at least x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= x*(1-1e-9) {
			return factor * power
		}
	}
	return 10 * power
}
