<a><TimeSeries><quantity_Measure_Unit.name>MAW</quantity_Measure_Unit.name><in_Domain.mRID>x</in_Domain.mRID>
<Period><start>2026-10-25T00:00Z</start><end>2026-10-25T02:00Z</end><resolution>PT1H</resolution><Point><position>2</position><quantity>5</quantity></Point></Period>
<Period><start>2026-10-25T01:00Z</start><end>2026-10-25T03:00Z</end><resolution>PT60M</resolution><Point><position>1</position><quantity>6</quantity></Point></Period></TimeSeries></a>
