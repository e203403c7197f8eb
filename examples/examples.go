// Package examples embeds the example scenarios, so that the binary runs them anywhere.
package examples

import _ "embed" // for go:embed

// LotForLot is a scenario in which coordination saves a quarter of the cost.
//
//go:embed lot-for-lot.yaml
var LotForLot []byte

// Certain is a scenario with certain demand, on which the older policies differ.
//
//go:embed certain.yaml
var Certain []byte

// BuyerTypes has three sheets that a buyer may have, with their chances, and its vendor's.
//
//go:embed buyer-types.csv
var BuyerTypes []byte
