# A café chain buys coffee from a wholesaler. Amounts are per year.
item: coffee
currency: EUR
unit: kg
price_breaks: "0:12; 1200:11.90"   # every kilo costs 11.90 in a shipment of 1,200 or more
truck_capacity: 600                # both shipment costs are paid for each truck
shelf_life_days: 180
buyer:
  demand: 9000
  demand_sd: 250
  forecast_error: 600              # the year itself may be this far off
  order_cost: 25
  shipment_cost: 15
  holding_rate: 30%                # of the price
  fill_rate: 99%
  lead_time_days: 7
  lead_time_sd_days: 2
vendor:
  production_rate: instant         # it buys in, and makes nothing
  other_demand: 40000
  setup_cost: 900
  holding_cost: 1.5
  shipment_cost: 180
