package risk

import "sync"

// Shipped returns the model that the product uses.
var Shipped = sync.OnceValue(func() Model {
	return Model{All: Evidence{50, 2530 * 13}}
})
