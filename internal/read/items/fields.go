package items

import (
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// The fields that code refers to by name. An entry at the end of the table needs no name here.
const (
	Demand Field = iota
	DemandSD
	OrderCost
	ShipmentCost
	BuyerHoldingCost
	BackorderCost
	ShipmentsPerOrder
	LeadTimeDays
	ServiceLevel
	PackSize
	MinShipment
	MaxShipment
	ProductionRate
	SetupCost
	VendorHoldingCost
	MaxShipmentsPerBatch
	BuyerUnitCost
	BuyerHoldingRate
	VendorUnitCost
	VendorHoldingRate
	UnitLoad

	ForecastError
	LeadTimeSDDays
	FillRate
	DemandDistribution
	CycleDays
	VendorShipmentCost
	OtherDemand
	Instant
	TruckCapacity
	ShelfLifeDays
	PriceBreaks
	CurrentShipmentSize
	Baseline
	Currency
	UnitOfMeasure
	ToCurrency
	ExchangeRate
	ToUnit
	UnitFactor
	PartnerItem
	Chance

	// The fields before this one have room in every draft. The others take room only where they are given.
	firstRare = ForecastError
)

// leadTimesInDays are the headers of SAP, NetSuite and Odoo, which count days and do not say so.
const leadTimesInDays = "plifz aplfz planneddelivtime planneddeliverytime purchaseleadtime delay"

// fields is all that is known of each field. A new term of the solver's needs an entry here and nothing else.
var fields = [...]spec{
	Demand: {
		key: "demand", side: protocol.Buyer, traits: required | private | forecast, dimension: quantity, time: perYear,
		meaning: "units a year", number: func(s sheets) *float64 { return &s.buyer.Demand },
		headers: "d demandrate usage consumption meandemand averagedemand avgdemand demandmean expecteddemand " +
			"demandquantity demandqty sold | forecast sales salesvolume volume",
	},
	DemandSD: {
		key: "demand_sd", side: protocol.Buyer, traits: required | private | forecast | uncertain,
		dimension: quantity, time: perRootOfYear,
		meaning: "standard deviation of a year's demand; 0 if demand is certain",
		number:  func(s sheets) *float64 { return &s.buyer.DemandSD },
		headers: "σ sigma sd std stdev stddev standarddeviation demandstd demandstdev demandstddev demandsigma " +
			"demandstandarddeviation demanddeviation sddemand stddemand stdevdemand stddevdemand " +
			"standarddeviationdemand sigmademand",
	},
	OrderCost: {
		key: "order_cost", side: protocol.Buyer, traits: required | private, dimension: money,
		meaning: "cost of placing one order", number: func(s sheets) *float64 { return &s.buyer.OrderCost },
		per: "order po",
		headers: "a orderingcost costperorder fixedordercost fixedorderingcost pocost reordercost " +
			"/ orderingcosts losfx lsindependentcosts lotsizeindependentcosts",
	},
	ShipmentCost: {
		key: "shipment_cost", side: protocol.Buyer, traits: private, dimension: money,
		meaning: "cost of one shipment", number: func(s sheets) *float64 { return &s.buyer.ShipmentCost },
		headers: "f shippingcost transportcost transportationcost freight freightcost deliverycost costpershipment",
		per:     "shipment delivery truck trip",
	},
	BuyerHoldingCost: {
		key: "holding_cost", side: protocol.Buyer, traits: required | private | prefixed,
		dimension: moneyPerUnit, time: perYear,
		meaning: "the buyer's cost of holding one unit for a year",
		number:  func(s sheets) *float64 { return &s.buyer.HoldingCost },
		headers: "hb h carryingcost carrycost storagecost inventoryholdingcost inventorycarryingcost " +
			"unitholdingcost holding",
		per: "unit item piece",
	},
	BackorderCost: {
		key: "backorder_cost", side: protocol.Buyer, traits: private | service, dimension: moneyPerUnit,
		meaning: "cost of each unit delivered late", number: func(s sheets) *float64 { return &s.buyer.BackorderCost },
		headers: "π pi backorderingcost shortagecost stockoutcost backorderpenalty penaltycost", per: "unit item piece",
	},
	ShipmentsPerOrder: {
		key: "shipments_per_order", side: protocol.Buyer, meaning: "shipments that one order covers",
		count: func(s sheets) *int { return &s.buyer.ShipmentsPerOrder }, headers: "n deliveriesperorder",
	},
	LeadTimeDays: {
		key: "lead_time_days", side: protocol.Buyer, traits: eitherNames, time: inDays,
		meaning: "days that a shipment takes", number: func(s sheets) *float64 { return &s.buyer.LeadTimeDays },
		headers: "lt l deliverytime deliveryleadtime replenishmentleadtime / avgleadtime averageleadtime " +
			"meanleadtime leadtimeavg leadtimemean leadtimecalculation procurementleadtime orderleadtime " +
			"planneddeliveryduration quotedleadtime lieferzeit " + leadTimesInDays,
	},
	ServiceLevel: {
		key: "service_level", side: protocol.Buyer, traits: positive | fraction | service,
		meaning: "least chance of no stock-out between shipments",
		number:  func(s sheets) *float64 { return &s.buyer.ServiceLevel },
		headers: "csl cycleservicelevel targetservicelevel serviceleveltarget / lgrad srvclvl productservicelevel",
	},
	PackSize: {
		key: "pack_size", side: protocol.Buyer, traits: positive | zeroIsNone | eitherNames, dimension: quantity,
		meaning: "units in a pack", number: func(s sheets) *float64 { return &s.buyer.PackSize },
		headers: "packqty packquantity casepack casesize caseqty ordermultiple lotmultiple " +
			"/ sizemultiple reordermultiple multiplequantity qtymultiple orderincrement roundingvalue bstrf " +
			"lotsizeroundingquantity orderqtymultiple orderquantitymultiple percase perpack percarton",
	},
	MinShipment: {
		key: "min_shipment", side: protocol.Buyer, traits: eitherNames, dimension: quantity,
		meaning: "smallest shipment", number: func(s sheets) *float64 { return &s.buyer.MinShipment },
		headers: "moq minimumshipment minshipmentsize minimumorderquantity minorderquantity minorderqty " +
			"minimumorderqty minorder minimumorder minlotsize / sizeminimum minimumlotsize bstmi minbm " +
			"minimumlotsizequantity minimumpurchaseorderquantity minpurchaseqty mindestbestellmenge",
	},
	MaxShipment: {
		key: "max_shipment", side: protocol.Buyer, traits: positive | zeroIsNone | eitherNames, dimension: quantity,
		meaning: "largest shipment", number: func(s sheets) *float64 { return &s.buyer.MaxShipment },
		headers: "maximumshipment maxshipmentsize maximumorderquantity maxorderquantity maxorderqty maxorder " +
			"maximumorder maxlotsize / sizemaximum maximumlotsize bstma maximumlotsizequantity maximumorderqty",
	},
	ProductionRate: {
		key: "production_rate", side: protocol.Vendor, traits: required | private, dimension: quantity, time: perYear,
		meaning: "units a year while the line runs",
		number:  func(s sheets) *float64 { return &s.vendor.ProductionRate },
		headers: "p productioncapacity production | capacity",
	},
	SetupCost: {
		key: "setup_cost", side: protocol.Vendor, traits: required | private, dimension: money,
		meaning: "cost of starting one production batch",
		number:  func(s sheets) *float64 { return &s.vendor.SetupCost },
		headers: "k productionsetupcost changeovercost costpersetup setup", per: "setup batch run",
	},
	VendorHoldingCost: {
		key: "holding_cost", side: protocol.Vendor, traits: required | private | prefixed,
		dimension: moneyPerUnit, time: perYear,
		meaning: "the vendor's cost of holding one unit for a year",
		number:  func(s sheets) *float64 { return &s.vendor.HoldingCost }, headers: "hv", per: "unit item piece",
	},
	MaxShipmentsPerBatch: {
		key: "max_shipments_per_batch", side: protocol.Vendor, traits: zeroIsNone,
		meaning: "most shipments from one batch", count: func(s sheets) *int { return &s.vendor.MaxShipmentsPerBatch },
		headers: "maximumshipmentsperbatch",
	},
	BuyerUnitCost: {
		key: "unit_cost", side: protocol.Buyer, traits: positive | prefixed, dimension: moneyPerUnit,
		meaning: "what one unit costs the buyer", per: "unit item piece",
		headers: "costperunit purchaseprice purchasecost standardcost itemcost " +
			"/ cost unitcogs costprice buyprice buyingprice landedcost unitlandedcost averagecost avgcost " +
			"lastdirectcost directunitcost lastpurchaseprice lastpurchaserate valuationrate standardprice stprs " +
			"movingprice movingaverageprice verpr einkaufspreis | unitprice price",
	},
	BuyerHoldingRate: {
		key: "holding_rate", side: protocol.Buyer, traits: positive | fraction | prefixed, time: perYear,
		meaning: "the buyer's yearly holding cost as a share of the unit cost",
		number:  func(s sheets) *float64 { return &s.buyer.HoldingRate },
		headers: "carryingrate carryrate holdingcostrate carryingcostrate carryingcharge inventorycarryingrate",
	},
	VendorUnitCost: {
		key: "unit_cost", side: protocol.Vendor, traits: positive | prefixed, dimension: moneyPerUnit,
		meaning: "what one unit costs the vendor",
	},
	VendorHoldingRate: {
		key: "holding_rate", side: protocol.Vendor, traits: positive | fraction | prefixed, time: perYear,
		meaning: "the vendor's yearly holding cost as a share of the unit cost",
	},
	UnitLoad: {
		key: "unit_load", side: protocol.Buyer, traits: positive, dimension: perUnit,
		meaning: "how much of a shared truck one unit takes",
		number:  func(s sheets) *float64 { return &s.buyer.UnitLoad }, headers: "loadperunit",
	},

	ForecastError: {
		key: "forecast_error", side: protocol.Buyer, traits: private | forecast | uncertain,
		dimension: quantity, time: perYear,
		meaning: "standard deviation of the true yearly demand around the forecast, in units",
		number:  func(s sheets) *float64 { return &s.buyer.ForecastError }, headers: "τ tau forecasterrorsd",
	},
	LeadTimeSDDays: {
		key: "lead_time_sd_days", side: protocol.Buyer, traits: uncertain | eitherNames, time: inDays,
		meaning: "standard deviation of the lead time, in days",
		number:  func(s sheets) *float64 { return &s.buyer.LeadTimeSDDays },
		headers: "leadtimestd leadtimestdev leadtimestddev leadtimestandarddeviation leadtimedeviation leadtimesigma " +
			"sdleadtime stdleadtime stdevleadtime stddevleadtime standarddeviationleadtime ltsd σl",
	},
	FillRate: {
		key: "fill_rate", side: protocol.Buyer, traits: positive | fraction | zeroIsNone | service,
		meaning: "least share of demand that is met on time",
		number:  func(s sheets) *float64 { return &s.buyer.FillRate }, headers: "targetfillrate fillratetarget",
	},
	DemandDistribution: {
		key: "demand_distribution", side: protocol.Buyer, traits: forecast, meaning: "the shape of demand",
		parse: oneOf(solver.Normal, solver.Gamma),
		text:  func(s sheets) *string { return (*string)(&s.buyer.DemandDistribution) },
	},
	CycleDays: {
		key: "cycle_days", side: protocol.Buyer, traits: positive | zeroIsNone | eitherNames, time: inDays,
		meaning: "days from one delivery to the next", number: func(s sheets) *float64 { return &s.buyer.CycleDays },
		headers: "| cycle deliverycycle deliveryinterval betweendeliveries",
	},
	VendorShipmentCost: {
		key: "shipment_cost", side: protocol.Vendor, traits: private | prefixed, dimension: money,
		meaning: "the vendor's own cost of one shipment",
		number:  func(s sheets) *float64 { return &s.vendor.ShipmentCost }, headers: "fv",
		per: "shipment delivery truck trip",
	},
	OtherDemand: {
		key: "other_demand", side: protocol.Vendor, traits: private, dimension: quantity, time: perYear,
		meaning: "units a year that other customers take",
		number:  func(s sheets) *float64 { return &s.vendor.OtherDemand },
		headers: "othercustomerdemand othercustomersdemand demandothercustomers",
	},
	Instant: {
		key: "instant", side: protocol.Vendor, meaning: "whether a batch arrives whole", parse: oneOf("true", "false"),
	},
	TruckCapacity: {
		key: "truck_capacity", side: Both, traits: positive | zeroIsNone | agreed, dimension: quantity,
		meaning: "units in a full truck", number: func(s sheets) *float64 { return &s.trade.TruckCapacity },
		headers: "pertruck qtypertruck quantitypertruck truckloadqty truckloadquantity",
	},
	ShelfLifeDays: {
		key: "shelf_life_days", side: Both, traits: positive | zeroIsNone | agreed, time: inDays,
		meaning: "days that the item keeps", number: func(s sheets) *float64 { return &s.trade.ShelfLifeDays },
		headers: "totalshelflife",
	},
	PriceBreaks: {
		key: "price_breaks", side: Both, traits: agreed, dimension: moneyPerUnit,
		meaning: "sizes with their prices, such as 0:10; 500:9",
		text:    func(s sheets) *string { return (*string)(&s.trade.PriceBreaks) },
		headers: "pricelist pricetiers pricescale pricescales quantitybreaks", per: "unit item piece",
	},
	CurrentShipmentSize: {
		key: "current_shipment_size", side: Both, traits: positive | zeroIsNone | stance, dimension: quantity,
		meaning: "units in a shipment today", number: func(s sheets) *float64 { return &s.trade.CurrentShipmentSize },
		headers: "currentshipment currentorderquantity currentorderqty currentlotsize " +
			"/ reorderquantity reorderqty fixedlotsize fixedlotsizequantity bstfe warehousereorderqty",
	},
	Baseline: {
		key: "baseline", side: Both, traits: stance, meaning: "what gains are measured from",
		parse: oneOf(solver.BaselineIndependent, solver.BaselineToday),
		text:  func(s sheets) *string { return (*string)(&s.trade.Baseline) },
	},
	Currency: {
		key: "currency", side: Both, meaning: "a code such as EUR", parse: parseCurrency,
		text:    func(s sheets) *string { return (*string)(&s.trade.Currency) },
		headers: "currencycode ccy crcy currencykey waers | currencyid curr währung",
	},
	UnitOfMeasure: {
		key: "unit", side: Both, meaning: "a unit of measure, such as each or kg", parse: parseMeasure,
		text: func(s sheets) *string { return &s.trade.Unit },
		headers: "uom unitmeasure unitmeasurement | bun meins baseunit baseuom baseunitmeasure " +
			"stockuom stockunit defaultunitmeasure unitmeasurecode",
	},
	ToCurrency: {
		key: "to_currency", side: Both, meaning: "the currency to convert the cost sheet to", parse: parseCurrency,
	},
	ExchangeRate: {
		key: "exchange_rate", side: Both, traits: positive,
		meaning: "units of to_currency for one of the cost sheet's currency",
	},
	ToUnit: {key: "to_unit", side: Both, meaning: "the unit to convert the cost sheet to", parse: parseMeasure},
	UnitFactor: {
		key: "unit_factor", side: Both, traits: positive, meaning: "units of to_unit in one of the cost sheet's unit",
	},
	PartnerItem: {
		key: "partner_item", side: Both, meaning: "the partner's code for the item",
		parse: parseItemCode, headers: "partneritemcode partnersku",
	},
	Chance: {
		key: "chance", side: protocol.Buyer, traits: positive | fraction,
		meaning: "how likely the buyer is to have this cost sheet", headers: "probability likelihood prior",
	},
}
