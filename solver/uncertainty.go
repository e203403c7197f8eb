package solver

// forecastError adds (τ·W)². A wrong rate stays wrong, so unlike σ it does not average out over time.
var forecastError = term{
	checkBuyer: func(c *checker, b *Buyer) { c.nonNegative("buyer.forecast_error", b.ForecastError) },
	variance:   func(b *Buyer, years float64) float64 { return square(b.ForecastError * years) },
}

// leadTimeSpread adds (D·σ_L)².
var leadTimeSpread = term{
	checkBuyer: func(c *checker, b *Buyer) { c.nonNegative("buyer.lead_time_sd_days", b.LeadTimeSDDays) },
	variance:   func(b *Buyer, _ float64) float64 { return square(b.demandIn(b.LeadTimeSDDays)) },
}

func square(x float64) float64 { return x * x }

func (b *Buyer) demandIn(days float64) float64 { return b.Demand * days / DaysPerYear }
