<?xml version="1.0"?><a><TimeSeries><currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH</price_Measure_Unit.name>
<classificationSequence_AttributeInstanceComponent.position>1</classificationSequence_AttributeInstanceComponent.position><curveType>A03</curveType>
<Period><start>2026-10-25T00:00Z</start><end>2026-10-25T02:00Z</end><resolution>PT15M</resolution>
<Point><position>1</position><price.amount>5</price.amount></Point><Point><position>4</position><price.amount>-2.5</price.amount></Point></Period></TimeSeries></a>
