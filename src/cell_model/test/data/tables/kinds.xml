<?xml version="1.0"?>
<?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
 <Styles>
  <Style ss:ID="Default"><NumberFormat/></Style>
  <Style ss:ID="count"><NumberFormat ss:Format="Standard"/></Style>
  <Style ss:ID="padded"><NumberFormat ss:Format="000"/></Style>
  <Style ss:ID="prefixed"><NumberFormat ss:Format="&quot;WO-&quot;0000"/></Style>
  <Style ss:ID="date"><NumberFormat ss:Format="Short Date"/></Style>
  <Style ss:ID="moment"><NumberFormat ss:Format="General Date"/></Style>
  <Style ss:ID="clock"><NumberFormat ss:Format="Short Time"/></Style>
  <Style ss:ID="duration"><NumberFormat ss:Format="[h]:mm"/></Style>
  <Style ss:ID="child" ss:Parent="duration"/>
  <Style ss:ID="minutes"><NumberFormat ss:Format="mm:ss"/></Style>
  <Style ss:ID="unit"><NumberFormat ss:Format="0\ &quot;min&quot;"/></Style>
  <Style ss:ID="percent"><NumberFormat ss:Format="Percent"/></Style>
 </Styles>
 <Worksheet ss:Name="Orders">
  <Table>
   <Column ss:Index="3" ss:StyleID="count"/>
   <Row><Cell ss:MergeAcross="2"><Data ss:Type="String">Week 14</Data></Cell></Row>
   <Row ss:Index="3"><Cell><Data ss:Type="String">what</Data></Cell><Cell><Data ss:Type="String">value</Data></Cell><Cell><Data ss:Type="String">group</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">text</Data></Cell><Cell><ss:Data ss:Type="String" xmlns="http://www.w3.org/TR/REC-html40"><B>Größe</B>  2</ss:Data></Cell><Cell ss:MergeDown="2" ss:StyleID="date"><Data ss:Type="DateTime">2027-04-25T00:00:00.000</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">count</Data></Cell><Cell ss:StyleID="count"><Data ss:Type="Number">1200</Data><Comment><ss:Data>a remark</ss:Data></Comment></Cell></Row>
   <Row><Cell><Data ss:Type="String">fraction</Data></Cell><Cell><Data ss:Type="Number">1.234</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">padded</Data></Cell><Cell ss:StyleID="padded"><Data ss:Type="Number">7</Data></Cell></Row>
   <Row ss:StyleID="prefixed"><Cell><Data ss:Type="String">prefixed</Data></Cell><Cell><Data ss:Type="Number">42</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">date</Data></Cell><Cell ss:StyleID="date"><Data ss:Type="DateTime">2027-04-03T00:00:00.000</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">midnight</Data></Cell><Cell ss:StyleID="moment"><Data ss:Type="DateTime">2027-04-03T00:00:00.000</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">unshown time</Data></Cell><Cell ss:StyleID="date"><Data ss:Type="DateTime">2027-04-03T14:00:00.000</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">time of day</Data></Cell><Cell ss:StyleID="clock"><Data ss:Type="DateTime">1899-12-31T14:00:00.000</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">with seconds</Data></Cell><Cell><Data ss:Type="DateTime">1899-12-31T14:00:30.000</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">long duration</Data></Cell><Cell ss:StyleID="duration"><Data ss:Type="DateTime">1900-01-01T02:30:00.000</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">short duration</Data></Cell><Cell ss:StyleID="child"><Data ss:Type="DateTime">1899-12-31T02:00:00.000</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">minutes</Data></Cell><Cell ss:StyleID="minutes"><Data ss:Type="DateTime">1899-12-31T00:01:30.000</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">unit</Data></Cell><Cell ss:StyleID="unit"><Data ss:Type="Number">5</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">boolean</Data></Cell><Cell><Data ss:Type="Boolean">1</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">percentage</Data></Cell><Cell ss:StyleID="percent"><Data ss:Type="Number">7.0000000000000007E-2</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">formula</Data></Cell><Cell ss:Formula="=R[-15]C*2"><Data ss:Type="Number">2400</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">empty formula</Data></Cell><Cell ss:Formula="=&quot;&quot;"><Data ss:Type="String"></Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">error</Data></Cell><Cell ss:Formula="=1/0"><Data ss:Type="Error">#DIV/0!</Data></Cell></Row>
   <Row ss:Hidden="1"><Cell><Data ss:Type="String">hidden</Data></Cell><Cell><Data ss:Type="String">x</Data></Cell></Row>
   <Row><Cell><Data ss:Type="String">two lines</Data></Cell><Cell><Data ss:Type="String">a&#10;b</Data></Cell></Row>
   <Row ss:Span="14"/>
   <Row><Cell><Data ss:Type="Number">9</Data></Cell><Cell><Data ss:Type="Number">9</Data></Cell><Cell><Data ss:Type="Number">9</Data></Cell></Row>
   <Row><Cell><Data ss:Type="Number">9</Data></Cell><Cell><Data ss:Type="Number">9</Data></Cell><Cell><Data ss:Type="Number">9</Data></Cell></Row>
  </Table>
 </Worksheet>
 <Worksheet ss:Name="Archive">
  <Table><Row><Cell><Data ss:Type="String">old</Data></Cell></Row></Table>
  <WorksheetOptions xmlns="urn:schemas-microsoft-com:office:excel"><Visible>SheetHidden</Visible></WorksheetOptions>
 </Worksheet>
 <Worksheet ss:Name="Notes">
  <Table><Row ss:Index="2"><Cell ss:Index="2"><Data ss:Type="String">last</Data></Cell></Row></Table>
 </Worksheet>
</Workbook>
