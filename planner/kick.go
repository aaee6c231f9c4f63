package planner

// kick disturbs the layout in a way that single improving moves cannot.
func (s *search) kick() {
	s.work.spend(20*lookCost + 2*len(s.open))
	if s.limited && s.random.IntN(2) == 0 {
		s.respend()
		return
	}
	x := s.pickAccount()
	from, to := s.at[x], s.pickPlace(x)
	switch roll := s.random.IntN(16); {
	case roll < 3:
		s.exchange(from, to)
	case roll < 4:
		s.exchange(from, to)
		s.exchange(from, s.pickPlace(x))
	case roll < 6:
		s.takeOver(x, to)
	case roll < 11:
		s.displace(x, to)
	default:
		s.move(x, to)
		s.held = x
	}
}

// pickAccount favours valuable accounts, which decide the shape of a layout.
func (s *search) pickAccount() int {
	u := s.random.Float64()
	if s.random.IntN(2) == 0 {
		u *= u * u
	}
	return int(u * float64(len(s.open)))
}

// pickPlace returns another option of account x: the best of a random few.
func (s *search) pickPlace(x int) int {
	a := &s.open[x]
	best := nowhere
	for tries := 1 + s.random.IntN(1+len(a.options)/3); tries > 0; {
		place := int(a.options[s.random.IntN(len(a.options))])
		if place == s.at[x] {
			continue
		}
		if best == nowhere || a.survival[place] > a.survival[best] {
			best = place
		}
		s.work.spend(lookCost)
		tries--
	}
	return best
}

// on returns the accounts on either of two places, in a slice that is reused.
// Under a budget it mostly leaves out those at home, which cost a move to shift.
func (s *search) on(a, b int) []int {
	spare := s.limited && s.random.IntN(4) > 0
	s.members = s.members[:0]
	for x, place := range s.at {
		if (place == a || place == b) && (!spare || place != s.open[x].home) {
			s.members = append(s.members, x)
		}
	}
	s.work.spend(lookCost * len(s.members))
	return s.members
}

// exchange makes two groups trade passwords.
func (s *search) exchange(a, b int) {
	for _, x := range s.on(a, b) {
		s.move(x, a+b-s.at[x])
	}
}

// takeOver gives account x a place to itself, and scatters those who had it.
func (s *search) takeOver(x, place int) {
	evicted := s.on(place, place)
	s.move(x, place)
	for _, y := range evicted {
		s.evict(y)
	}
	s.held = x
}

// displace puts account x on a place instead of one of the accounts there.
func (s *search) displace(x, place int) {
	rivals := s.on(place, place)
	s.move(x, place)
	if len(rivals) > 0 {
		s.evict(rivals[s.random.IntN(len(rivals))])
	}
	s.held = x
}

// evict moves account x to the best of its other places.
func (s *search) evict(x int) {
	options := s.open[x].options
	s.work.spend(lookCost + len(options))
	place, _ := s.bestAmong(x, options)
	s.move(x, place)
}

// respend changes which accounts the budget is spent on. It either overspends,
// for descend to trim, or takes back some moves and rules them out.
func (s *search) respend() {
	count := 1 + s.random.IntN(3)
	if s.random.IntN(3) == 0 {
		s.fillUp(s.budget + count + s.random.IntN(1+s.budget/4))
		return
	}
	s.members = s.members[:0]
	for x, place := range s.at {
		if s.open[x].toll(place) == 1 {
			s.members = append(s.members, x)
		}
	}
	for range min(count, len(s.members)) {
		x := s.members[s.random.IntN(len(s.members))]
		s.move(x, s.open[x].home)
		s.shunned[x] = s.random.IntN(2) == 0
	}
	if s.random.IntN(2) == 0 {
		x := s.pickAccount()
		s.move(x, s.pickPlace(x))
	}
}
