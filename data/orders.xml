<?xml version="1.0" encoding="UTF-8"?>
<Orders>
<AddOrder book="book-1" operation="BUY" price="100.70" volume="83" orderId="1" />
<AddOrder book="book-3" operation="BUY" price="100.40" volume="88" orderId="2" />
<AddOrder book="book-3" operation="BUY" price=" 99.80" volume="51" orderId="3" />
<AddOrder book="book-1" operation="BUY" price=" 99.70" volume="20" orderId="4" />
<AddOrder book="book-2" operation="BUY" price=" 99.70" volume="42" orderId="5" />
<AddOrder book="book-2" operation="SELL" price="100.10" volume="10" orderId="6" />
<AddOrder book="book-2" operation="SELL" price="100.70" volume="57" orderId="7" />
<AddOrder book="book-3" operation="SELL" price="100.30" volume="2" orderId="8" />
<AddOrder book="book-1" operation="BUY" price=" 99.60" volume="41" orderId="9" />
<AddOrder book="book-1" operation="SELL" price="100.50" volume="50" orderId="10" />
<AddOrder book="book-3" operation="SELL" price="100.70" volume="5" orderId="11" />
<AddOrder book="book-2" operation="SELL" price="100.30" volume="30" orderId="12" />
<AddOrder book="book-3" operation="SELL" price="100.00" volume="43" orderId="13" />
<AddOrder book="book-1" operation="BUY" price=" 99.20" volume="26" orderId="14" />
<DeleteOrder book="book-3" orderId="11" />
<AddOrder book="book-2" operation="SELL" price="100.90" volume="3" orderId="15" />
<AddOrder book="book-3" operation="BUY" price=" 99.80" volume="74" orderId="16" />
<AddOrder book="book-1" operation="SELL" price="100.10" volume="52" orderId="17" />
<AddOrder book="book-3" operation="BUY" price=" 99.40" volume="52" orderId="18" />
<AddOrder book="book-3" operation="SELL" price=" 99.50" volume="43" orderId="19" />
<AddOrder book="book-1" operation="SELL" price="100.30" volume="78" orderId="20" />
<AddOrder book="book-1" operation="BUY" price="100.00" volume="28" orderId="21" />
<AddOrder book="book-2" operation="BUY" price=" 99.40" volume="14" orderId="22" />
<AddOrder book="book-3" operation="SELL" price="100.40" volume="97" orderId="23" />
<AddOrder book="book-2" operation="SELL" price="100.40" volume="37" orderId="24" />
<AddOrder book="book-1" operation="SELL" price="100.20" volume="18" orderId="25" />
<AddOrder book="book-2" operation="BUY" price="100.30" volume="5" orderId="26" />
<AddOrder book="book-1" operation="SELL" price="100.10" volume="80" orderId="27" />
<AddOrder book="book-1" operation="SELL" price="100.10" volume="37" orderId="28" />
<AddOrder book="book-2" operation="BUY" price="100.20" volume="44" orderId="29" />
<AddOrder book="book-2" operation="SELL" price="100.40" volume="70" orderId="30" />
<DeleteOrder book="book-2" orderId="29" />
<DeleteOrder book="book-1" orderId="25" />
<AddOrder book="book-1" operation="SELL" price=" 99.90" volume="69" orderId="31" />
<AddOrder book="book-1" operation="SELL" price=" 99.70" volume="60" orderId="32" />
<AddOrder book="book-1" operation="SELL" price="100.30" volume="35" orderId="33" />
<DeleteOrder book="book-2" orderId="30" />
<DeleteOrder book="book-1" orderId="27" />
<AddOrder book="book-2" operation="BUY" price="100.50" volume="84" orderId="34" />
<AddOrder book="book-1" operation="BUY" price=" 99.80" volume="78" orderId="35" />
<AddOrder book="book-1" operation="SELL" price=" 99.70" volume="99" orderId="36" />
<DeleteOrder book="book-1" orderId="36" />
<AddOrder book="book-3" operation="BUY" price="100.20" volume="27" orderId="37" />
<AddOrder book="book-2" operation="SELL" price="100.40" volume="48" orderId="38" />
<DeleteOrder book="book-3" orderId="16" />
<AddOrder book="book-2" operation="SELL" price="100.10" volume="46" orderId="39" />
<DeleteOrder book="book-1" orderId="9" />
<AddOrder book="book-1" operation="SELL" price=" 99.50" volume="32" orderId="40" />
<AddOrder book="book-3" operation="BUY" price="100.10" volume="11" orderId="41" />
<AddOrder book="book-3" operation="BUY" price="100.00" volume="47" orderId="42" />
<AddOrder book="book-1" operation="BUY" price="100.40" volume="92" orderId="43" />
<DeleteOrder book="book-2" orderId="34" />
<AddOrder book="book-1" operation="BUY" price=" 99.70" volume="7" orderId="44" />
<AddOrder book="book-3" operation="BUY" price="100.00" volume="74" orderId="45" />
<AddOrder book="book-3" operation="BUY" price=" 99.30" volume="8" orderId="46" />
<DeleteOrder book="book-2" orderId="5" />
<AddOrder book="book-3" operation="BUY" price="100.20" volume="29" orderId="47" />
<AddOrder book="book-2" operation="BUY" price="100.30" volume="86" orderId="48" />
<AddOrder book="book-3" operation="SELL" price="100.30" volume="74" orderId="49" />
<DeleteOrder book="book-2" orderId="24" />
<AddOrder book="book-3" operation="SELL" price="100.30" volume="21" orderId="50" />
<AddOrder book="book-1" operation="BUY" price=" 99.50" volume="81" orderId="51" />
<AddOrder book="book-2" operation="BUY" price=" 99.90" volume="96" orderId="52" />
<DeleteOrder book="book-3" orderId="23" />
<AddOrder book="book-3" operation="BUY" price=" 99.90" volume="28" orderId="53" />
<DeleteOrder book="book-1" orderId="31" />
<DeleteOrder book="book-1" orderId="14" />
<AddOrder book="book-3" operation="BUY" price="100.30" volume="31" orderId="54" />
<DeleteOrder book="book-3" orderId="2" />
<AddOrder book="book-2" operation="SELL" price="100.30" volume="63" orderId="55" />
<DeleteOrder book="book-1" orderId="32" />
<DeleteOrder book="book-1" orderId="43" />
<AddOrder book="book-2" operation="BUY" price=" 99.70" volume="28" orderId="56" />
<AddOrder book="book-1" operation="SELL" price="100.20" volume="67" orderId="57" />
<DeleteOrder book="book-1" orderId="57" />
<AddOrder book="book-1" operation="SELL" price=" 99.80" volume="79" orderId="58" />
<AddOrder book="book-3" operation="BUY" price="100.40" volume="47" orderId="59" />
<AddOrder book="book-2" operation="BUY" price=" 99.40" volume="94" orderId="60" />
<AddOrder book="book-1" operation="BUY" price=" 99.40" volume="11" orderId="61" />
<AddOrder book="book-2" operation="SELL" price="100.10" volume="50" orderId="62" />
<AddOrder book="book-3" operation="SELL" price="100.50" volume="7" orderId="63" />
<AddOrder book="book-3" operation="SELL" price="100.40" volume="47" orderId="64" />
<AddOrder book="book-2" operation="BUY" price=" 99.50" volume="60" orderId="65" />
<AddOrder book="book-2" operation="SELL" price="100.30" volume="12" orderId="66" />
<AddOrder book="book-2" operation="SELL" price="100.30" volume="89" orderId="67" />
<DeleteOrder book="book-1" orderId="20" />
<DeleteOrder book="book-3" orderId="50" />
<AddOrder book="book-3" operation="BUY" price="100.10" volume="42" orderId="68" />
<AddOrder book="book-2" operation="BUY" price=" 99.80" volume="15" orderId="69" />
<AddOrder book="book-2" operation="SELL" price=" 99.90" volume="93" orderId="70" />
<DeleteOrder book="book-2" orderId="22" />
<AddOrder book="book-2" operation="BUY" price=" 99.60" volume="58" orderId="71" />
<AddOrder book="book-1" operation="BUY" price="100.20" volume="40" orderId="72" />
<AddOrder book="book-1" operation="SELL" price="100.30" volume="85" orderId="73" />
<AddOrder book="book-3" operation="SELL" price="100.10" volume="44" orderId="74" />
<AddOrder book="book-3" operation="SELL" price=" 99.90" volume="61" orderId="75" />
<AddOrder book="book-2" operation="BUY" price="100.50" volume="86" orderId="76" />
<AddOrder book="book-2" operation="SELL" price=" 99.90" volume="14" orderId="77" />
<AddOrder book="book-1" operation="BUY" price=" 99.30" volume="78" orderId="78" />
<DeleteOrder book="book-1" orderId="44" />
<AddOrder book="book-2" operation="BUY" price=" 98.90" volume="33" orderId="79" />
<DeleteOrder book="book-2" orderId="39" />
<AddOrder book="book-3" operation="SELL" price=" 99.90" volume="2" orderId="80" />
<AddOrder book="book-3" operation="BUY" price="100.20" volume="87" orderId="81" />
<AddOrder book="book-2" operation="BUY" price=" 99.20" volume="24" orderId="82" />
<AddOrder book="book-3" operation="BUY" price="100.60" volume="39" orderId="83" />
<AddOrder book="book-1" operation="BUY" price=" 99.90" volume="14" orderId="84" />
<AddOrder book="book-2" operation="BUY" price=" 99.60" volume="14" orderId="85" />
<DeleteOrder book="book-3" orderId="37" />
<DeleteOrder book="book-2" orderId="71" />
<AddOrder book="book-3" operation="BUY" price=" 99.70" volume="4" orderId="86" />
<AddOrder book="book-2" operation="BUY" price="100.70" volume="97" orderId="87" />
<AddOrder book="book-2" operation="BUY" price="100.50" volume="43" orderId="88" />
<DeleteOrder book="book-1" orderId="1" />
<AddOrder book="book-1" operation="BUY" price=" 99.80" volume="38" orderId="89" />
<AddOrder book="book-2" operation="SELL" price=" 99.90" volume="94" orderId="90" />
<AddOrder book="book-3" operation="SELL" price="100.40" volume="11" orderId="91" />
<AddOrder book="book-1" operation="SELL" price="100.30" volume="77" orderId="92" />
<AddOrder book="book-3" operation="BUY" price="100.30" volume="13" orderId="93" />
<AddOrder book="book-3" operation="SELL" price=" 99.70" volume="76" orderId="94" />
<AddOrder book="book-3" operation="SELL" price="100.50" volume="87" orderId="95" />
<AddOrder book="book-3" operation="SELL" price="100.10" volume="98" orderId="96" />
<DeleteOrder book="book-2" orderId="70" />
<AddOrder book="book-3" operation="BUY" price="100.30" volume="42" orderId="97" />
<AddOrder book="book-2" operation="BUY" price="100.30" volume="38" orderId="98" />
<DeleteOrder book="book-2" orderId="7" />
<DeleteOrder book="book-1" orderId="51" />
<AddOrder book="book-2" operation="BUY" price="100.00" volume="23" orderId="99" />
<DeleteOrder book="book-3" orderId="46" />
<DeleteOrder book="book-3" orderId="18" />
<DeleteOrder book="book-1" orderId="58" />
<AddOrder book="book-2" operation="BUY" price=" 99.80" volume="46" orderId="100" />
<AddOrder book="book-1" operation="BUY" price=" 99.40" volume="63" orderId="101" />
<AddOrder book="book-3" operation="SELL" price="100.50" volume="99" orderId="102" />
<DeleteOrder book="book-2" orderId="60" />
<DeleteOrder book="book-1" orderId="10" />
<AddOrder book="book-2" operation="SELL" price=" 99.60" volume="90" orderId="103" />
<AddOrder book="book-1" operation="SELL" price="100.30" volume="2" orderId="104" />
<AddOrder book="book-2" operation="BUY" price=" 99.70" volume="18" orderId="105" />
<DeleteOrder book="book-1" orderId="17" />
<AddOrder book="book-2" operation="BUY" price="100.20" volume="79" orderId="106" />
<AddOrder book="book-2" operation="SELL" price="100.30" volume="30" orderId="107" />
<AddOrder book="book-2" operation="BUY" price="100.40" volume="93" orderId="108" />
<AddOrder book="book-2" operation="SELL" price="100.50" volume="95" orderId="109" />
<AddOrder book="book-2" operation="BUY" price="100.10" volume="1" orderId="110" />
<AddOrder book="book-2" operation="SELL" price=" 99.90" volume="17" orderId="111" />
<AddOrder book="book-2" operation="SELL" price="100.60" volume="92" orderId="112" />
<AddOrder book="book-1" operation="BUY" price="100.00" volume="25" orderId="113" />
<DeleteOrder book="book-2" orderId="88" />
<DeleteOrder book="book-3" orderId="41" />
<DeleteOrder book="book-2" orderId="82" />
<AddOrder book="book-1" operation="BUY" price=" 99.00" volume="92" orderId="114" />
<AddOrder book="book-1" operation="SELL" price="100.40" volume="29" orderId="115" />
<AddOrder book="book-2" operation="SELL" price="100.50" volume="11" orderId="116" />
<DeleteOrder book="book-3" orderId="19" />
<DeleteOrder book="book-3" orderId="42" />
<DeleteOrder book="book-3" orderId="64" />
<DeleteOrder book="book-3" orderId="59" />
<DeleteOrder book="book-2" orderId="98" />
<DeleteOrder book="book-1" orderId="78" />
<AddOrder book="book-3" operation="BUY" price="100.00" volume="45" orderId="117" />
<AddOrder book="book-3" operation="SELL" price="100.10" volume="58" orderId="118" />
<AddOrder book="book-3" operation="SELL" price="100.60" volume="89" orderId="119" />
<AddOrder book="book-3" operation="BUY" price=" 99.80" volume="45" orderId="120" />
<AddOrder book="book-1" operation="SELL" price=" 99.40" volume="94" orderId="121" />
<AddOrder book="book-3" operation="SELL" price="100.60" volume="15" orderId="122" />
<AddOrder book="book-3" operation="BUY" price=" 99.90" volume="2" orderId="123" />
<DeleteOrder book="book-1" orderId="113" />
<AddOrder book="book-1" operation="BUY" price=" 99.70" volume="33" orderId="124" />
<DeleteOrder book="book-1" orderId="101" />
<DeleteOrder book="book-2" orderId="109" />
<DeleteOrder book="book-3" orderId="80" />
<AddOrder book="book-1" operation="BUY" price="100.60" volume="72" orderId="125" />
<AddOrder book="book-1" operation="BUY" price="101.10" volume="59" orderId="126" />
<DeleteOrder book="book-1" orderId="114" />
<AddOrder book="book-3" operation="SELL" price="100.10" volume="78" orderId="127" />
<DeleteOrder book="book-2" orderId="112" />
<DeleteOrder book="book-3" orderId="63" />
<AddOrder book="book-1" operation="BUY" price="100.40" volume="61" orderId="128" />
<AddOrder book="book-1" operation="BUY" price=" 99.80" volume="10" orderId="129" />
<DeleteOrder book="book-3" orderId="96" />
<DeleteOrder book="book-2" orderId="106" />
<AddOrder book="book-2" operation="BUY" price=" 99.60" volume="83" orderId="130" />
<AddOrder book="book-2" operation="BUY" price=" 99.80" volume="29" orderId="131" />
<AddOrder book="book-1" operation="SELL" price=" 99.90" volume="81" orderId="132" />
<DeleteOrder book="book-2" orderId="66" />
<DeleteOrder book="book-2" orderId="56" />
<AddOrder book="book-1" operation="BUY" price="100.40" volume="14" orderId="133" />
<DeleteOrder book="book-1" orderId="125" />
<DeleteOrder book="book-2" orderId="67" />
<DeleteOrder book="book-3" orderId="95" />
<DeleteOrder book="book-2" orderId="108" />
<DeleteOrder book="book-2" orderId="76" />
<DeleteOrder book="book-2" orderId="100" />
<AddOrder book="book-2" operation="SELL" price="101.30" volume="57" orderId="134" />
<AddOrder book="book-1" operation="BUY" price="100.10" volume="11" orderId="135" />
<AddOrder book="book-1" operation="BUY" price="100.40" volume="66" orderId="136" />
<AddOrder book="book-3" operation="BUY" price=" 99.80" volume="34" orderId="137" />
<DeleteOrder book="book-1" orderId="115" />
<DeleteOrder book="book-3" orderId="86" />
<AddOrder book="book-2" operation="BUY" price=" 99.70" volume="60" orderId="138" />
<AddOrder book="book-1" operation="BUY" price="100.20" volume="32" orderId="139" />
<DeleteOrder book="book-2" orderId="26" />
<DeleteOrder book="book-1" orderId="35" />
<AddOrder book="book-2" operation="BUY" price="100.50" volume="33" orderId="140" />
<DeleteOrder book="book-1" orderId="124" />
<AddOrder book="book-1" operation="BUY" price=" 99.60" volume="50" orderId="141" />
<AddOrder book="book-2" operation="SELL" price="100.30" volume="86" orderId="142" />
<DeleteOrder book="book-2" orderId="111" />
<DeleteOrder book="book-3" orderId="45" />
<DeleteOrder book="book-1" orderId="28" />
<DeleteOrder book="book-1" orderId="128" />
<AddOrder book="book-2" operation="BUY" price=" 99.70" volume="13" orderId="143" />
<AddOrder book="book-1" operation="BUY" price="100.20" volume="14" orderId="144" />
<AddOrder book="book-1" operation="BUY" price=" 99.50" volume="39" orderId="145" />
<AddOrder book="book-3" operation="BUY" price="100.20" volume="62" orderId="146" />
<AddOrder book="book-2" operation="SELL" price=" 99.80" volume="73" orderId="147" />
<DeleteOrder book="book-2" orderId="52" />
<AddOrder book="book-1" operation="SELL" price=" 99.50" volume="75" orderId="148" />
<DeleteOrder book="book-1" orderId="126" />
<AddOrder book="book-2" operation="SELL" price="100.20" volume="32" orderId="149" />
<AddOrder book="book-3" operation="SELL" price="100.40" volume="53" orderId="150" />
<AddOrder book="book-1" operation="SELL" price="100.00" volume="92" orderId="151" />
<DeleteOrder book="book-3" orderId="83" />
<AddOrder book="book-1" operation="SELL" price="100.10" volume="39" orderId="152" />
<DeleteOrder book="book-3" orderId="94" />
<DeleteOrder book="book-1" orderId="151" />
<AddOrder book="book-1" operation="SELL" price="100.10" volume="40" orderId="153" />
<DeleteOrder book="book-3" orderId="13" />
<DeleteOrder book="book-2" orderId="130" />
<AddOrder book="book-3" operation="BUY" price=" 99.50" volume="90" orderId="154" />
<AddOrder book="book-1" operation="SELL" price=" 99.80" volume="66" orderId="155" />
<AddOrder book="book-3" operation="SELL" price="100.30" volume="71" orderId="156" />
<AddOrder book="book-3" operation="SELL" price="100.60" volume="24" orderId="157" />
<AddOrder book="book-2" operation="SELL" price="100.20" volume="68" orderId="158" />
<AddOrder book="book-1" operation="SELL" price="101.20" volume="5" orderId="159" />
<DeleteOrder book="book-2" orderId="62" />
<DeleteOrder book="book-3" orderId="119" />
<DeleteOrder book="book-1" orderId="155" />
<AddOrder book="book-3" operation="SELL" price="101.00" volume="77" orderId="160" />
<AddOrder book="book-3" operation="SELL" price="100.60" volume="33" orderId="161" />
<AddOrder book="book-2" operation="SELL" price="100.10" volume="35" orderId="162" />
<AddOrder book="book-1" operation="SELL" price="100.50" volume="35" orderId="163" />
<AddOrder book="book-2" operation="BUY" price=" 99.40" volume="90" orderId="164" />
<AddOrder book="book-2" operation="BUY" price="100.10" volume="95" orderId="165" />
<DeleteOrder book="book-2" orderId="147" />
<AddOrder book="book-2" operation="SELL" price="100.70" volume="38" orderId="166" />
<DeleteOrder book="book-2" orderId="87" />
<AddOrder book="book-1" operation="SELL" price="100.00" volume="27" orderId="167" />
<AddOrder book="book-2" operation="SELL" price="100.50" volume="78" orderId="168" />
<AddOrder book="book-1" operation="BUY" price="100.30" volume="24" orderId="169" />
<DeleteOrder book="book-2" orderId="164" />
<AddOrder book="book-1" operation="BUY" price="100.00" volume="52" orderId="170" />
<DeleteOrder book="book-3" orderId="3" />
<AddOrder book="book-3" operation="SELL" price="100.20" volume="78" orderId="171" />
<DeleteOrder book="book-1" orderId="33" />
<DeleteOrder book="book-3" orderId="91" />
<DeleteOrder book="book-3" orderId="74" />
<AddOrder book="book-3" operation="SELL" price="100.70" volume="36" orderId="172" />
<AddOrder book="book-1" operation="BUY" price=" 99.30" volume="67" orderId="173" />
<AddOrder book="book-3" operation="BUY" price="100.10" volume="66" orderId="174" />
<AddOrder book="book-1" operation="SELL" price="100.60" volume="41" orderId="175" />
<AddOrder book="book-3" operation="BUY" price="100.40" volume="6" orderId="176" />
<AddOrder book="book-3" operation="SELL" price="100.10" volume="92" orderId="177" />
<DeleteOrder book="book-1" orderId="72" />
<AddOrder book="book-2" operation="SELL" price="100.20" volume="20" orderId="178" />
<DeleteOrder book="book-3" orderId="93" />
<AddOrder book="book-1" operation="SELL" price="100.00" volume="84" orderId="179" />
<DeleteOrder book="book-2" orderId="134" />
<AddOrder book="book-1" operation="SELL" price="100.70" volume="95" orderId="180" />
<AddOrder book="book-3" operation="BUY" price="100.20" volume="70" orderId="181" />
<AddOrder book="book-1" operation="SELL" price=" 99.40" volume="36" orderId="182" />
<AddOrder book="book-3" operation="SELL" price="100.20" volume="54" orderId="183" />
<DeleteOrder book="book-3" orderId="8" />
<DeleteOrder book="book-3" orderId="156" />
<AddOrder book="book-3" operation="BUY" price=" 99.50" volume="88" orderId="184" />
<AddOrder book="book-2" operation="BUY" price=" 99.50" volume="47" orderId="185" />
<AddOrder book="book-1" operation="BUY" price=" 99.30" volume="49" orderId="186" />
<AddOrder book="book-3" operation="BUY" price="100.30" volume="30" orderId="187" />
<AddOrder book="book-3" operation="SELL" price=" 99.60" volume="12" orderId="188" />
<AddOrder book="book-3" operation="SELL" price="100.40" volume="53" orderId="189" />
<AddOrder book="book-2" operation="SELL" price=" 99.90" volume="4" orderId="190" />
<AddOrder book="book-2" operation="SELL" price="100.00" volume="15" orderId="191" />
<DeleteOrder book="book-2" orderId="6" />
<AddOrder book="book-2" operation="BUY" price="100.10" volume="14" orderId="192" />
<AddOrder book="book-1" operation="SELL" price=" 99.70" volume="82" orderId="193" />
<AddOrder book="book-3" operation="BUY" price="100.40" volume="33" orderId="194" />
<AddOrder book="book-2" operation="SELL" price="100.70" volume="7" orderId="195" />
<AddOrder book="book-1" operation="SELL" price="100.20" volume="25" orderId="196" />
<AddOrder book="book-1" operation="SELL" price=" 99.90" volume="63" orderId="197" />
<AddOrder book="book-2" operation="BUY" price="100.00" volume="81" orderId="198" />
<AddOrder book="book-1" operation="BUY" price="100.10" volume="97" orderId="199" />
<DeleteOrder book="book-1" orderId="21" />
<AddOrder book="book-2" operation="SELL" price="100.30" volume="7" orderId="200" />
<AddOrder book="book-1" operation="SELL" price=" 99.50" volume="55" orderId="201" />
<DeleteOrder book="book-3" orderId="160" />
<AddOrder book="book-3" operation="BUY" price=" 99.60" volume="49" orderId="202" />
<DeleteOrder book="book-3" orderId="187" />
<AddOrder book="book-3" operation="BUY" price=" 99.80" volume="54" orderId="203" />
<DeleteOrder book="book-1" orderId="4" />
<AddOrder book="book-1" operation="SELL" price=" 99.80" volume="15" orderId="204" />
<DeleteOrder book="book-2" orderId="162" />
<AddOrder book="book-1" operation="SELL" price="100.30" volume="99" orderId="205" />
<AddOrder book="book-1" operation="SELL" price="100.20" volume="37" orderId="206" />
<AddOrder book="book-3" operation="SELL" price="100.60" volume="99" orderId="207" />
<AddOrder book="book-3" operation="BUY" price=" 99.50" volume="22" orderId="208" />
<DeleteOrder book="book-3" orderId="81" />
<AddOrder book="book-2" operation="BUY" price="100.10" volume="43" orderId="209" />
<AddOrder book="book-1" operation="BUY" price=" 99.50" volume="3" orderId="210" />
<DeleteOrder book="book-1" orderId="136" />
<AddOrder book="book-3" operation="BUY" price=" 99.80" volume="92" orderId="211" />
<AddOrder book="book-3" operation="SELL" price=" 99.60" volume="51" orderId="212" />
<DeleteOrder book="book-3" orderId="120" />
<AddOrder book="book-3" operation="SELL" price=" 99.80" volume="71" orderId="213" />
<DeleteOrder book="book-1" orderId="175" />
<AddOrder book="book-2" operation="BUY" price="100.30" volume="77" orderId="214" />
<DeleteOrder book="book-3" orderId="123" />
<AddOrder book="book-3" operation="SELL" price="100.60" volume="18" orderId="215" />
<DeleteOrder book="book-2" orderId="214" />
<DeleteOrder book="book-2" orderId="99" />
<DeleteOrder book="book-3" orderId="188" />
<AddOrder book="book-3" operation="BUY" price=" 99.80" volume="66" orderId="216" />
<AddOrder book="book-2" operation="BUY" price=" 99.80" volume="89" orderId="217" />
<AddOrder book="book-3" operation="BUY" price="100.20" volume="38" orderId="218" />
<DeleteOrder book="book-1" orderId="133" />
<AddOrder book="book-1" operation="SELL" price="100.30" volume="21" orderId="219" />
<DeleteOrder book="book-2" orderId="105" />
<DeleteOrder book="book-2" orderId="131" />
<DeleteOrder book="book-1" orderId="196" />
<DeleteOrder book="book-1" orderId="186" />
<AddOrder book="book-3" operation="SELL" price="100.20" volume="17" orderId="220" />
<AddOrder book="book-1" operation="SELL" price="100.70" volume="95" orderId="221" />
<AddOrder book="book-1" operation="SELL" price=" 99.90" volume="90" orderId="222" />
<DeleteOrder book="book-3" orderId="68" />
<AddOrder book="book-3" operation="BUY" price=" 99.90" volume="35" orderId="223" />
<DeleteOrder book="book-2" orderId="90" />
<AddOrder book="book-1" operation="SELL" price="100.10" volume="23" orderId="224" />
<DeleteOrder book="book-1" orderId="121" />
<AddOrder book="book-3" operation="SELL" price="100.30" volume="27" orderId="225" />
<AddOrder book="book-2" operation="SELL" price="100.10" volume="43" orderId="226" />
<AddOrder book="book-3" operation="SELL" price="100.10" volume="28" orderId="227" />
<AddOrder book="book-2" operation="BUY" price="100.10" volume="78" orderId="228" />
<AddOrder book="book-2" operation="BUY" price="100.20" volume="20" orderId="229" />
<AddOrder book="book-1" operation="SELL" price=" 99.50" volume="32" orderId="230" />
<DeleteOrder book="book-2" orderId="166" />
<AddOrder book="book-3" operation="BUY" price="100.30" volume="54" orderId="231" />
<AddOrder book="book-2" operation="SELL" price="100.60" volume="51" orderId="232" />
<AddOrder book="book-3" operation="BUY" price=" 99.50" volume="21" orderId="233" />
<DeleteOrder book="book-2" orderId="198" />
<AddOrder book="book-3" operation="BUY" price=" 99.80" volume="53" orderId="234" />
<AddOrder book="book-1" operation="SELL" price="100.10" volume="85" orderId="235" />
<AddOrder book="book-2" operation="SELL" price="100.20" volume="64" orderId="236" />
<DeleteOrder book="book-1" orderId="132" />
<AddOrder book="book-1" operation="SELL" price="100.00" volume="30" orderId="237" />
<AddOrder book="book-1" operation="BUY" price="100.10" volume="85" orderId="238" />
<AddOrder book="book-1" operation="BUY" price="100.30" volume="79" orderId="239" />
<DeleteOrder book="book-3" orderId="117" />
<DeleteOrder book="book-1" orderId="73" />
<AddOrder book="book-3" operation="BUY" price=" 99.50" volume="68" orderId="240" />
<AddOrder book="book-3" operation="BUY" price="100.70" volume="26" orderId="241" />
<DeleteOrder book="book-2" orderId="140" />
<DeleteOrder book="book-1" orderId="205" />
<DeleteOrder book="book-3" orderId="220" />
<AddOrder book="book-3" operation="BUY" price=" 99.80" volume="29" orderId="242" />
<DeleteOrder book="book-1" orderId="89" />
<DeleteOrder book="book-2" orderId="217" />
<DeleteOrder book="book-3" orderId="181" />
<AddOrder book="book-2" operation="SELL" price="100.40" volume="54" orderId="243" />
<AddOrder book="book-2" operation="SELL" price=" 99.80" volume="58" orderId="244" />
<AddOrder book="book-3" operation="SELL" price="100.00" volume="38" orderId="245" />
<DeleteOrder book="book-3" orderId="172" />
<DeleteOrder book="book-1" orderId="230" />
<DeleteOrder book="book-2" orderId="200" />
<AddOrder book="book-2" operation="BUY" price=" 99.30" volume="78" orderId="246" />
<AddOrder book="book-2" operation="SELL" price="100.00" volume="66" orderId="247" />
<DeleteOrder book="book-3" orderId="47" />
<DeleteOrder book="book-3" orderId="202" />
<DeleteOrder book="book-1" orderId="235" />
<AddOrder book="book-1" operation="BUY" price="100.30" volume="40" orderId="248" />
<AddOrder book="book-1" operation="BUY" price="100.20" volume="86" orderId="249" />
<DeleteOrder book="book-1" orderId="173" />
<DeleteOrder book="book-2" orderId="77" />
<DeleteOrder book="book-3" orderId="216" />
<DeleteOrder book="book-2" orderId="243" />
<AddOrder book="book-1" operation="BUY" price=" 99.50" volume="64" orderId="250" />
<AddOrder book="book-3" operation="BUY" price=" 99.50" volume="81" orderId="251" />
<DeleteOrder book="book-2" orderId="195" />
<DeleteOrder book="book-2" orderId="138" />
<AddOrder book="book-2" operation="SELL" price="100.80" volume="72" orderId="252" />
<AddOrder book="book-3" operation="SELL" price="100.30" volume="82" orderId="253" />
<AddOrder book="book-2" operation="BUY" price="100.60" volume="9" orderId="254" />
<AddOrder book="book-1" operation="SELL" price="100.50" volume="95" orderId="255" />
<AddOrder book="book-3" operation="BUY" price="100.40" volume="75" orderId="256" />
<DeleteOrder book="book-1" orderId="197" />
<AddOrder book="book-3" operation="BUY" price=" 99.70" volume="7" orderId="257" />
<DeleteOrder book="book-1" orderId="167" />
<DeleteOrder book="book-3" orderId="146" />
<DeleteOrder book="book-1" orderId="222" />
<AddOrder book="book-1" operation="SELL" price="100.10" volume="53" orderId="258" />
<AddOrder book="book-3" operation="BUY" price=" 99.70" volume="2" orderId="259" />
<DeleteOrder book="book-1" orderId="163" />
<AddOrder book="book-1" operation="BUY" price=" 99.70" volume="3" orderId="260" />
<DeleteOrder book="book-3" orderId="157" />
<AddOrder book="book-1" operation="BUY" price=" 99.90" volume="17" orderId="261" />
<DeleteOrder book="book-1" orderId="201" />
<AddOrder book="book-3" operation="SELL" price="100.20" volume="67" orderId="262" />
<AddOrder book="book-1" operation="BUY" price="100.40" volume="21" orderId="263" />
<DeleteOrder book="book-3" orderId="257" />
<DeleteOrder book="book-2" orderId="15" />
<AddOrder book="book-1" operation="BUY" price="100.00" volume="36" orderId="264" />
<DeleteOrder book="book-3" orderId="231" />
<DeleteOrder book="book-2" orderId="12" />
<DeleteOrder book="book-2" orderId="229" />
<DeleteOrder book="book-3" orderId="102" />
<DeleteOrder book="book-2" orderId="110" />
<AddOrder book="book-3" operation="BUY" price=" 99.70" volume="69" orderId="265" />
<AddOrder book="book-2" operation="BUY" price="100.00" volume="97" orderId="266" />
<AddOrder book="book-1" operation="SELL" price="100.60" volume="22" orderId="267" />
<AddOrder book="book-1" operation="BUY" price=" 99.80" volume="80" orderId="268" />
<DeleteOrder book="book-3" orderId="212" />
<DeleteOrder book="book-3" orderId="223" />
<AddOrder book="book-1" operation="SELL" price=" 99.60" volume="46" orderId="269" />
<DeleteOrder book="book-3" orderId="176" />
<AddOrder book="book-3" operation="SELL" price="100.80" volume="49" orderId="270" />
<AddOrder book="book-1" operation="BUY" price=" 99.60" volume="43" orderId="271" />
<DeleteOrder book="book-1" orderId="84" />
<AddOrder book="book-3" operation="BUY" price="100.10" volume="87" orderId="272" />
<AddOrder book="book-2" operation="SELL" price="100.30" volume="70" orderId="273" />
<DeleteOrder book="book-1" orderId="92" />
<AddOrder book="book-3" operation="BUY" price="100.00" volume="45" orderId="274" />
<DeleteOrder book="book-2" orderId="165" />
<AddOrder book="book-3" operation="SELL" price="100.70" volume="94" orderId="275" />
<DeleteOrder book="book-1" orderId="61" />
<DeleteOrder book="book-2" orderId="38" />
<AddOrder book="book-1" operation="SELL" price="100.40" volume="61" orderId="276" />
<AddOrder book="book-1" operation="BUY" price=" 99.30" volume="4" orderId="277" />
<AddOrder book="book-2" operation="BUY" price="100.50" volume="46" orderId="278" />
<AddOrder book="book-1" operation="BUY" price="100.30" volume="41" orderId="279" />
<DeleteOrder book="book-2" orderId="236" />
<DeleteOrder book="book-3" orderId="154" />
<DeleteOrder book="book-2" orderId="244" />
<DeleteOrder book="book-1" orderId="279" />
<DeleteOrder book="book-2" orderId="266" />
<AddOrder book="book-2" operation="SELL" price="100.50" volume="75" orderId="280" />
<AddOrder book="book-1" operation="BUY" price="100.00" volume="63" orderId="281" />
<DeleteOrder book="book-2" orderId="48" />
<DeleteOrder book="book-1" orderId="169" />
<DeleteOrder book="book-3" orderId="259" />
<AddOrder book="book-1" operation="SELL" price="100.90" volume="4" orderId="282" />
<DeleteOrder book="book-1" orderId="263" />
<AddOrder book="book-3" operation="SELL" price="100.10" volume="84" orderId="283" />
<DeleteOrder book="book-3" orderId="150" />
<DeleteOrder book="book-3" orderId="215" />
<AddOrder book="book-1" operation="BUY" price=" 99.50" volume="43" orderId="284" />
<DeleteOrder book="book-2" orderId="178" />
<DeleteOrder book="book-2" orderId="247" />
<AddOrder book="book-2" operation="SELL" price=" 99.20" volume="38" orderId="285" />
<DeleteOrder book="book-3" orderId="234" />
<AddOrder book="book-2" operation="SELL" price="100.40" volume="6" orderId="286" />
<AddOrder book="book-1" operation="BUY" price=" 99.70" volume="23" orderId="287" />
<AddOrder book="book-1" operation="SELL" price=" 99.90" volume="55" orderId="288" />
<DeleteOrder book="book-1" orderId="250" />
<AddOrder book="book-3" operation="SELL" price="100.20" volume="61" orderId="289" />
<AddOrder book="book-3" operation="SELL" price="101.20" volume="59" orderId="290" />
<DeleteOrder book="book-3" orderId="290" />
<AddOrder book="book-3" operation="SELL" price="100.10" volume="4" orderId="291" />
<AddOrder book="book-1" operation="BUY" price="100.50" volume="60" orderId="292" />
<DeleteOrder book="book-1" orderId="141" />
<DeleteOrder book="book-1" orderId="258" />
<AddOrder book="book-1" operation="BUY" price="100.00" volume="80" orderId="293" />
<AddOrder book="book-2" operation="SELL" price=" 99.70" volume="92" orderId="294" />
<DeleteOrder book="book-2" orderId="103" />
<DeleteOrder book="book-2" orderId="185" />
<DeleteOrder book="book-1" orderId="269" />
<DeleteOrder book="book-3" orderId="189" />
<DeleteOrder book="book-2" orderId="79" />
<DeleteOrder book="book-2" orderId="226" />
<AddOrder book="book-3" operation="SELL" price="100.80" volume="37" orderId="295" />
<DeleteOrder book="book-1" orderId="284" />
<AddOrder book="book-2" operation="SELL" price="100.20" volume="7" orderId="296" />
<DeleteOrder book="book-2" orderId="294" />
<DeleteOrder book="book-2" orderId="278" />
<AddOrder book="book-3" operation="BUY" price=" 99.90" volume="92" orderId="297" />
<AddOrder book="book-2" operation="SELL" price="100.40" volume="84" orderId="298" />
<AddOrder book="book-1" operation="SELL" price=" 99.50" volume="91" orderId="299" />
<DeleteOrder book="book-1" orderId="282" />
<AddOrder book="book-2" operation="SELL" price=" 99.50" volume="29" orderId="300" />
<AddOrder book="book-1" operation="BUY" price=" 99.80" volume="65" orderId="301" />
<DeleteOrder book="book-2" orderId="232" />
<AddOrder book="book-1" operation="SELL" price=" 99.90" volume="96" orderId="302" />
<AddOrder book="book-1" operation="SELL" price="100.10" volume="60" orderId="303" />
<AddOrder book="book-1" operation="SELL" price="100.00" volume="96" orderId="304" />
<AddOrder book="book-3" operation="SELL" price="100.20" volume="6" orderId="305" />
<DeleteOrder book="book-1" orderId="129" />
<AddOrder book="book-2" operation="SELL" price="100.50" volume="19" orderId="306" />
<AddOrder book="book-2" operation="BUY" price=" 98.90" volume="43" orderId="307" />
<DeleteOrder book="book-2" orderId="273" />
<AddOrder book="book-2" operation="BUY" price=" 99.50" volume="38" orderId="308" />
<AddOrder book="book-3" operation="SELL" price=" 99.80" volume="85" orderId="309" />
<AddOrder book="book-2" operation="BUY" price=" 99.50" volume="32" orderId="310" />
<AddOrder book="book-1" operation="BUY" price="100.50" volume="99" orderId="311" />
<AddOrder book="book-1" operation="BUY" price="100.30" volume="60" orderId="312" />
<DeleteOrder book="book-1" orderId="264" />
<DeleteOrder book="book-3" orderId="207" />
<DeleteOrder book="book-1" orderId="261" />
<DeleteOrder book="book-1" orderId="206" />
<AddOrder book="book-1" operation="BUY" price="100.10" volume="84" orderId="313" />
<DeleteOrder book="book-1" orderId="221" />
<DeleteOrder book="book-1" orderId="303" />
<AddOrder book="book-3" operation="SELL" price="100.00" volume="33" orderId="314" />
<DeleteOrder book="book-1" orderId="281" />
<AddOrder book="book-3" operation="BUY" price="100.00" volume="77" orderId="315" />
<AddOrder book="book-1" operation="BUY" price="100.10" volume="36" orderId="316" />
<DeleteOrder book="book-3" orderId="274" />
<AddOrder book="book-2" operation="BUY" price=" 99.60" volume="64" orderId="317" />
<DeleteOrder book="book-3" orderId="241" />
<DeleteOrder book="book-3" orderId="314" />
<AddOrder book="book-2" operation="BUY" price=" 99.90" volume="5" orderId="318" />
<DeleteOrder book="book-2" orderId="158" />
<DeleteOrder book="book-2" orderId="168" />
<AddOrder book="book-2" operation="BUY" price=" 99.80" volume="16" orderId="319" />
<DeleteOrder book="book-3" orderId="75" />
<DeleteOrder book="book-1" orderId="193" />
<DeleteOrder book="book-3" orderId="270" />
<AddOrder book="book-2" operation="BUY" price="100.40" volume="57" orderId="320" />
<AddOrder book="book-1" operation="SELL" price=" 99.90" volume="4" orderId="321" />
<DeleteOrder book="book-3" orderId="315" />
<AddOrder book="book-1" operation="SELL" price=" 99.40" volume="22" orderId="322" />
<AddOrder book="book-1" operation="SELL" price=" 99.80" volume="52" orderId="323" />
<AddOrder book="book-1" operation="SELL" price="100.50" volume="71" orderId="324" />
<AddOrder book="book-2" operation="SELL" price="100.00" volume="56" orderId="325" />
<AddOrder book="book-1" operation="SELL" price=" 99.80" volume="90" orderId="326" />
<AddOrder book="book-1" operation="BUY" price=" 99.50" volume="30" orderId="327" />
<AddOrder book="book-2" operation="BUY" price=" 99.80" volume="21" orderId="328" />
<DeleteOrder book="book-2" orderId="69" />
<AddOrder book="book-1" operation="SELL" price="100.20" volume="89" orderId="329" />
<AddOrder book="book-3" operation="SELL" price="100.30" volume="23" orderId="330" />
<AddOrder book="book-2" operation="BUY" price="100.60" volume="69" orderId="331" />
<AddOrder book="book-3" operation="BUY" price=" 99.60" volume="96" orderId="332" />
<AddOrder book="book-1" operation="BUY" price=" 99.60" volume="45" orderId="333" />
<AddOrder book="book-2" operation="SELL" price="100.70" volume="80" orderId="334" />
<AddOrder book="book-3" operation="SELL" price="100.20" volume="25" orderId="335" />
<AddOrder book="book-1" operation="BUY" price=" 99.70" volume="61" orderId="336" />
<DeleteOrder book="book-1" orderId="199" />
<AddOrder book="book-3" operation="BUY" price=" 99.50" volume="83" orderId="337" />
<AddOrder book="book-1" operation="SELL" price=" 99.50" volume="30" orderId="338" />
<AddOrder book="book-3" operation="SELL" price=" 99.60" volume="64" orderId="339" />
<DeleteOrder book="book-3" orderId="289" />
<DeleteOrder book="book-2" orderId="252" />
<AddOrder book="book-3" operation="SELL" price="100.00" volume="18" orderId="340" />
<AddOrder book="book-3" operation="SELL" price=" 99.90" volume="1" orderId="341" />
<DeleteOrder book="book-1" orderId="336" />
<AddOrder book="book-1" operation="SELL" price="100.60" volume="5" orderId="342" />
<AddOrder book="book-1" operation="SELL" price=" 99.90" volume="53" orderId="343" />
<DeleteOrder book="book-3" orderId="340" />
<AddOrder book="book-2" operation="SELL" price="100.80" volume="2" orderId="344" />
<DeleteOrder book="book-3" orderId="194" />
<DeleteOrder book="book-3" orderId="49" />
<DeleteOrder book="book-2" orderId="149" />
<DeleteOrder book="book-1" orderId="271" />
<AddOrder book="book-3" operation="SELL" price=" 99.70" volume="20" orderId="345" />
<AddOrder book="book-1" operation="SELL" price="100.60" volume="49" orderId="346" />
<DeleteOrder book="book-2" orderId="190" />
<AddOrder book="book-3" operation="SELL" price="100.50" volume="49" orderId="347" />
<DeleteOrder book="book-1" orderId="276" />
<AddOrder book="book-1" operation="SELL" price=" 99.60" volume="18" orderId="348" />
<AddOrder book="book-3" operation="BUY" price=" 99.50" volume="30" orderId="349" />
<AddOrder book="book-1" operation="SELL" price=" 99.90" volume="57" orderId="350" />
<AddOrder book="book-1" operation="SELL" price=" 99.70" volume="58" orderId="351" />
<DeleteOrder book="book-3" orderId="332" />
<AddOrder book="book-3" operation="BUY" price="100.30" volume="78" orderId="352" />
<AddOrder book="book-3" operation="SELL" price=" 99.80" volume="31" orderId="353" />
<DeleteOrder book="book-3" orderId="225" />
<AddOrder book="book-3" operation="SELL" price="100.30" volume="98" orderId="354" />
<DeleteOrder book="book-2" orderId="317" />
<AddOrder book="book-3" operation="SELL" price="100.10" volume="49" orderId="355" />
<AddOrder book="book-3" operation="SELL" price="100.30" volume="73" orderId="356" />
<AddOrder book="book-3" operation="SELL" price="100.00" volume="95" orderId="357" />
<AddOrder book="book-1" operation="BUY" price="100.30" volume="25" orderId="358" />
<AddOrder book="book-2" operation="BUY" price=" 99.40" volume="67" orderId="359" />
<DeleteOrder book="book-1" orderId="144" />
<AddOrder book="book-1" operation="SELL" price="100.20" volume="34" orderId="360" />
<AddOrder book="book-3" operation="BUY" price="100.10" volume="14" orderId="361" />
<AddOrder book="book-3" operation="BUY" price="100.00" volume="41" orderId="362" />
<DeleteOrder book="book-3" orderId="171" />
<AddOrder book="book-1" operation="SELL" price="100.80" volume="44" orderId="363" />
<DeleteOrder book="book-2" orderId="320" />
<AddOrder book="book-1" operation="SELL" price="100.20" volume="62" orderId="364" />
<AddOrder book="book-3" operation="BUY" price=" 99.60" volume="84" orderId="365" />
<AddOrder book="book-3" operation="BUY" price=" 99.10" volume="64" orderId="366" />
<DeleteOrder book="book-1" orderId="219" />
<DeleteOrder book="book-3" orderId="345" />
<DeleteOrder book="book-2" orderId="344" />
<AddOrder book="book-2" operation="BUY" price="100.00" volume="80" orderId="367" />
<AddOrder book="book-2" operation="SELL" price="100.70" volume="72" orderId="368" />
<AddOrder book="book-3" operation="BUY" price=" 99.80" volume="20" orderId="369" />
<DeleteOrder book="book-1" orderId="302" />
<AddOrder book="book-2" operation="SELL" price="100.10" volume="28" orderId="370" />
<DeleteOrder book="book-2" orderId="254" />
<AddOrder book="book-2" operation="SELL" price="100.20" volume="61" orderId="371" />
<DeleteOrder book="book-3" orderId="305" />
<AddOrder book="book-2" operation="SELL" price=" 99.70" volume="54" orderId="372" />
<DeleteOrder book="book-2" orderId="107" />
<AddOrder book="book-1" operation="BUY" price="100.40" volume="54" orderId="373" />
<DeleteOrder book="book-3" orderId="127" />
<AddOrder book="book-1" operation="BUY" price="100.00" volume="71" orderId="374" />
<DeleteOrder book="book-3" orderId="297" />
<DeleteOrder book="book-2" orderId="307" />
<DeleteOrder book="book-3" orderId="53" />
<DeleteOrder book="book-3" orderId="349" />
<DeleteOrder book="book-1" orderId="373" />
<AddOrder book="book-2" operation="SELL" price="101.00" volume="25" orderId="375" />
<AddOrder book="book-2" operation="BUY" price="100.00" volume="2" orderId="376" />
<AddOrder book="book-2" operation="SELL" price="100.00" volume="39" orderId="377" />
<DeleteOrder book="book-1" orderId="333" />
<AddOrder book="book-1" operation="BUY" price="100.40" volume="48" orderId="378" />
<DeleteOrder book="book-1" orderId="145" />
<AddOrder book="book-2" operation="SELL" price="100.20" volume="58" orderId="379" />
<DeleteOrder book="book-3" orderId="341" />
<DeleteOrder book="book-1" orderId="292" />
<DeleteOrder book="book-1" orderId="374" />
<DeleteOrder book="book-2" orderId="318" />
<DeleteOrder book="book-3" orderId="353" />
<AddOrder book="book-1" operation="BUY" price=" 99.50" volume="35" orderId="380" />
<DeleteOrder book="book-2" orderId="300" />
<AddOrder book="book-1" operation="SELL" price="100.60" volume="74" orderId="381" />
<AddOrder book="book-1" operation="SELL" price=" 99.90" volume="40" orderId="382" />
<DeleteOrder book="book-1" orderId="255" />
<AddOrder book="book-3" operation="BUY" price="100.10" volume="2" orderId="383" />
<AddOrder book="book-2" operation="SELL" price=" 99.60" volume="8" orderId="384" />
<DeleteOrder book="book-1" orderId="323" />
<DeleteOrder book="book-2" orderId="85" />
<AddOrder book="book-2" operation="SELL" price="100.50" volume="95" orderId="385" />
<DeleteOrder book="book-3" orderId="352" />
<DeleteOrder book="book-1" orderId="322" />
<DeleteOrder book="book-1" orderId="381" />
<DeleteOrder book="book-3" orderId="183" />
<DeleteOrder book="book-2" orderId="310" />
<AddOrder book="book-2" operation="BUY" price="100.60" volume="42" orderId="386" />
<AddOrder book="book-1" operation="BUY" price=" 99.70" volume="19" orderId="387" />
<DeleteOrder book="book-3" orderId="240" />
<DeleteOrder book="book-3" orderId="161" />
<AddOrder book="book-1" operation="SELL" price="100.70" volume="55" orderId="388" />
<DeleteOrder book="book-2" orderId="384" />
<DeleteOrder book="book-1" orderId="338" />
<AddOrder book="book-2" operation="BUY" price=" 99.90" volume="65" orderId="389" />
<AddOrder book="book-2" operation="BUY" price=" 99.20" volume="52" orderId="390" />
<DeleteOrder book="book-2" orderId="280" />
<AddOrder book="book-2" operation="SELL" price="100.60" volume="74" orderId="391" />
<AddOrder book="book-2" operation="SELL" price="100.20" volume="38" orderId="392" />
<AddOrder book="book-3" operation="BUY" price="100.70" volume="81" orderId="393" />
<AddOrder book="book-3" operation="BUY" price="100.20" volume="30" orderId="394" />
<AddOrder book="book-1" operation="BUY" price="100.10" volume="34" orderId="395" />
<DeleteOrder book="book-1" orderId="179" />
<AddOrder book="book-2" operation="SELL" price="100.30" volume="10" orderId="396" />
<DeleteOrder book="book-3" orderId="218" />
<DeleteOrder book="book-2" orderId="285" />
<AddOrder book="book-2" operation="SELL" price="101.40" volume="47" orderId="397" />
<DeleteOrder book="book-2" orderId="375" />
<AddOrder book="book-1" operation="BUY" price=" 99.80" volume="53" orderId="398" />
<AddOrder book="book-2" operation="SELL" price="100.50" volume="42" orderId="399" />
<DeleteOrder book="book-2" orderId="397" />
<AddOrder book="book-2" operation="BUY" price=" 99.00" volume="85" orderId="400" />
<AddOrder book="book-3" operation="SELL" price=" 99.70" volume="32" orderId="401" />
<AddOrder book="book-3" operation="SELL" price="100.40" volume="87" orderId="402" />
<AddOrder book="book-1" operation="BUY" price=" 99.80" volume="44" orderId="403" />
<DeleteOrder book="book-1" orderId="238" />
<AddOrder book="book-2" operation="SELL" price="100.10" volume="30" orderId="404" />
<AddOrder book="book-1" operation="BUY" price="100.50" volume="77" orderId="405" />
<AddOrder book="book-1" operation="SELL" price="100.40" volume="86" orderId="406" />
<AddOrder book="book-2" operation="BUY" price=" 99.80" volume="7" orderId="407" />
<AddOrder book="book-3" operation="BUY" price="100.00" volume="65" orderId="408" />
<AddOrder book="book-1" operation="BUY" price=" 99.80" volume="77" orderId="409" />
<DeleteOrder book="book-2" orderId="370" />
<AddOrder book="book-3" operation="BUY" price=" 99.40" volume="36" orderId="410" />
<AddOrder book="book-3" operation="SELL" price=" 99.90" volume="31" orderId="411" />
<DeleteOrder book="book-1" orderId="153" />
<DeleteOrder book="book-2" orderId="389" />
<AddOrder book="book-1" operation="SELL" price="100.10" volume="18" orderId="412" />
<AddOrder book="book-3" operation="SELL" price="100.30" volume="68" orderId="413" />
<AddOrder book="book-3" operation="SELL" price="100.10" volume="31" orderId="414" />
<DeleteOrder book="book-1" orderId="409" />
<AddOrder book="book-2" operation="SELL" price=" 99.50" volume="73" orderId="415" />
<AddOrder book="book-3" operation="SELL" price="100.20" volume="43" orderId="416" />
<DeleteOrder book="book-2" orderId="143" />
<AddOrder book="book-3" operation="BUY" price="100.10" volume="93" orderId="417" />
<DeleteOrder book="book-3" orderId="253" />
<AddOrder book="book-2" operation="BUY" price="100.10" volume="67" orderId="418" />
<AddOrder book="book-3" operation="SELL" price="100.00" volume="5" orderId="419" />
<AddOrder book="book-3" operation="SELL" price="100.60" volume="52" orderId="420" />
<DeleteOrder book="book-3" orderId="356" />
<DeleteOrder book="book-3" orderId="347" />
<DeleteOrder book="book-3" orderId="265" />
<DeleteOrder book="book-2" orderId="418" />
<DeleteOrder book="book-1" orderId="299" />
<DeleteOrder book="book-1" orderId="360" />
<DeleteOrder book="book-1" orderId="313" />
<AddOrder book="book-3" operation="BUY" price="100.20" volume="44" orderId="421" />
<AddOrder book="book-2" operation="SELL" price=" 99.40" volume="27" orderId="422" />
<DeleteOrder book="book-1" orderId="406" />
<DeleteOrder book="book-2" orderId="319" />
<AddOrder book="book-1" operation="SELL" price="101.00" volume="65" orderId="423" />
<DeleteOrder book="book-1" orderId="342" />
<AddOrder book="book-1" operation="BUY" price=" 99.70" volume="23" orderId="424" />
<DeleteOrder book="book-3" orderId="245" />
<AddOrder book="book-1" operation="SELL" price="100.50" volume="5" orderId="425" />
<AddOrder book="book-2" operation="BUY" price=" 99.00" volume="69" orderId="426" />
<DeleteOrder book="book-3" orderId="203" />
<AddOrder book="book-3" operation="BUY" price="100.30" volume="19" orderId="427" />
<DeleteOrder book="book-2" orderId="399" />
<DeleteOrder book="book-1" orderId="159" />
<DeleteOrder book="book-1" orderId="304" />
<AddOrder book="book-1" operation="BUY" price=" 99.50" volume="81" orderId="428" />
<AddOrder book="book-3" operation="BUY" price="100.00" volume="42" orderId="429" />
<AddOrder book="book-3" operation="BUY" price=" 99.70" volume="50" orderId="430" />
<DeleteOrder book="book-3" orderId="402" />
<AddOrder book="book-2" operation="BUY" price=" 99.50" volume="22" orderId="431" />
<AddOrder book="book-2" operation="BUY" price=" 99.60" volume="25" orderId="432" />
<DeleteOrder book="book-1" orderId="395" />
<AddOrder book="book-1" operation="BUY" price="100.10" volume="52" orderId="433" />
<AddOrder book="book-3" operation="BUY" price=" 99.70" volume="4" orderId="434" />
<DeleteOrder book="book-1" orderId="288" />
<DeleteOrder book="book-1" orderId="329" />
<AddOrder book="book-1" operation="SELL" price="100.30" volume="51" orderId="435" />
<DeleteOrder book="book-1" orderId="239" />
<DeleteOrder book="book-1" orderId="268" />
<DeleteOrder book="book-3" orderId="337" />
<AddOrder book="book-3" operation="SELL" price="100.00" volume="43" orderId="436" />
<AddOrder book="book-3" operation="BUY" price=" 99.90" volume="75" orderId="437" />
<AddOrder book="book-2" operation="SELL" price="100.20" volume="54" orderId="438" />
<DeleteOrder book="book-3" orderId="213" />
<DeleteOrder book="book-1" orderId="104" />
<AddOrder book="book-1" operation="BUY" price="100.00" volume="56" orderId="439" />
<AddOrder book="book-3" operation="BUY" price="100.20" volume="54" orderId="440" />
<AddOrder book="book-3" operation="SELL" price="100.50" volume="77" orderId="441" />
<AddOrder book="book-1" operation="BUY" price=" 99.20" volume="48" orderId="442" />
<DeleteOrder book="book-1" orderId="210" />
<DeleteOrder book="book-3" orderId="434" />
<DeleteOrder book="book-3" orderId="361" />
<AddOrder book="book-3" operation="SELL" price="100.60" volume="49" orderId="443" />
<AddOrder book="book-3" operation="SELL" price="100.20" volume="45" orderId="444" />
<AddOrder book="book-2" operation="BUY" price=" 99.70" volume="75" orderId="445" />
<AddOrder book="book-3" operation="SELL" price=" 99.90" volume="60" orderId="446" />
<AddOrder book="book-2" operation="BUY" price=" 99.00" volume="81" orderId="447" />
<AddOrder book="book-3" operation="BUY" price="100.10" volume="80" orderId="448" />
<AddOrder book="book-3" operation="BUY" price=" 99.90" volume="57" orderId="449" />
<AddOrder book="book-2" operation="SELL" price=" 99.70" volume="45" orderId="450" />
<DeleteOrder book="book-3" orderId="420" />
<DeleteOrder book="book-1" orderId="326" />
<DeleteOrder book="book-2" orderId="431" />
<DeleteOrder book="book-1" orderId="343" />
<DeleteOrder book="book-3" orderId="417" />
<AddOrder book="book-3" operation="BUY" price="100.40" volume="47" orderId="451" />
<DeleteOrder book="book-3" orderId="291" />
<AddOrder book="book-2" operation="BUY" price=" 99.70" volume="32" orderId="452" />
<AddOrder book="book-1" operation="BUY" price="100.00" volume="93" orderId="453" />
<AddOrder book="book-1" operation="BUY" price=" 99.80" volume="70" orderId="454" />
<DeleteOrder book="book-3" orderId="414" />
<AddOrder book="book-1" operation="SELL" price=" 99.80" volume="68" orderId="455" />
<AddOrder book="book-3" operation="BUY" price="100.10" volume="11" orderId="456" />
<AddOrder book="book-3" operation="BUY" price="100.30" volume="42" orderId="457" />
<AddOrder book="book-1" operation="BUY" price=" 99.80" volume="18" orderId="458" />
<AddOrder book="book-2" operation="SELL" price=" 99.90" volume="47" orderId="459" />
<DeleteOrder book="book-1" orderId="40" />
<DeleteOrder book="book-1" orderId="433" />
<AddOrder book="book-2" operation="SELL" price="100.20" volume="19" orderId="460" />
<AddOrder book="book-1" operation="SELL" price=" 99.70" volume="94" orderId="461" />
<DeleteOrder book="book-3" orderId="408" />
<AddOrder book="book-1" operation="SELL" price=" 99.60" volume="81" orderId="462" />
<AddOrder book="book-1" operation="BUY" price=" 99.80" volume="39" orderId="463" />
<AddOrder book="book-3" operation="BUY" price=" 99.90" volume="17" orderId="464" />
<AddOrder book="book-1" operation="SELL" price="100.20" volume="21" orderId="465" />
<DeleteOrder book="book-1" orderId="387" />
<DeleteOrder book="book-1" orderId="248" />
<AddOrder book="book-1" operation="BUY" price=" 99.90" volume="12" orderId="466" />
<AddOrder book="book-2" operation="SELL" price=" 99.90" volume="2" orderId="467" />
<DeleteOrder book="book-3" orderId="339" />
<DeleteOrder book="book-2" orderId="396" />
<AddOrder book="book-1" operation="SELL" price=" 99.80" volume="55" orderId="468" />
<DeleteOrder book="book-1" orderId="321" />
<AddOrder book="book-2" operation="BUY" price=" 99.80" volume="62" orderId="469" />
<AddOrder book="book-2" operation="SELL" price="100.10" volume="60" orderId="470" />
<DeleteOrder book="book-3" orderId="118" />
<AddOrder book="book-3" operation="BUY" price=" 99.70" volume="95" orderId="471" />
<AddOrder book="book-1" operation="BUY" price=" 99.50" volume="58" orderId="472" />
<AddOrder book="book-1" operation="BUY" price=" 99.90" volume="1" orderId="473" />
<AddOrder book="book-2" operation="SELL" price="100.10" volume="87" orderId="474" />
<DeleteOrder book="book-2" orderId="246" />
<AddOrder book="book-1" operation="BUY" price="100.20" volume="32" orderId="475" />
<DeleteOrder book="book-1" orderId="350" />
<AddOrder book="book-2" operation="SELL" price=" 99.80" volume="16" orderId="476" />
<DeleteOrder book="book-3" orderId="436" />
<DeleteOrder book="book-2" orderId="325" />
<DeleteOrder book="book-3" orderId="419" />
<DeleteOrder book="book-2" orderId="400" />
<DeleteOrder book="book-1" orderId="468" />
<DeleteOrder book="book-3" orderId="208" />
<AddOrder book="book-1" operation="SELL" price="100.40" volume="81" orderId="477" />
<AddOrder book="book-3" operation="BUY" price=" 99.90" volume="36" orderId="478" />
<AddOrder book="book-3" operation="SELL" price="100.00" volume="84" orderId="479" />
<AddOrder book="book-3" operation="SELL" price=" 99.60" volume="64" orderId="480" />
<AddOrder book="book-3" operation="BUY" price="100.30" volume="26" orderId="481" />
<AddOrder book="book-2" operation="SELL" price="100.50" volume="63" orderId="482" />
<DeleteOrder book="book-2" orderId="359" />
<AddOrder book="book-2" operation="SELL" price="100.30" volume="66" orderId="483" />
<AddOrder book="book-3" operation="BUY" price=" 99.30" volume="76" orderId="484" />
<AddOrder book="book-3" operation="SELL" price="100.40" volume="70" orderId="485" />
<DeleteOrder book="book-2" orderId="447" />
<AddOrder book="book-2" operation="BUY" price=" 99.40" volume="99" orderId="486" />
<DeleteOrder book="book-3" orderId="451" />
<DeleteOrder book="book-3" orderId="427" />
<AddOrder book="book-2" operation="BUY" price=" 99.70" volume="18" orderId="487" />
<DeleteOrder book="book-2" orderId="142" />
<AddOrder book="book-1" operation="SELL" price=" 99.90" volume="5" orderId="488" />
<AddOrder book="book-1" operation="SELL" price=" 99.80" volume="63" orderId="489" />
<AddOrder book="book-3" operation="SELL" price="100.00" volume="49" orderId="490" />
<AddOrder book="book-1" operation="SELL" price=" 99.60" volume="24" orderId="491" />
<AddOrder book="book-3" operation="BUY" price=" 99.80" volume="11" orderId="492" />
<DeleteOrder book="book-1" orderId="312" />
<DeleteOrder book="book-3" orderId="464" />
<AddOrder book="book-2" operation="SELL" price=" 99.40" volume="39" orderId="493" />
<DeleteOrder book="book-2" orderId="298" />
<AddOrder book="book-3" operation="BUY" price="100.00" volume="44" orderId="494" />
<DeleteOrder book="book-1" orderId="453" />
<AddOrder book="book-3" operation="BUY" price=" 99.70" volume="7" orderId="495" />
<AddOrder book="book-3" operation="BUY" price="100.00" volume="57" orderId="496" />
<DeleteOrder book="book-3" orderId="354" />
<DeleteOrder book="book-2" orderId="328" />
<DeleteOrder book="book-1" orderId="277" />
<AddOrder book="book-1" operation="SELL" price=" 99.80" volume="47" orderId="497" />
<DeleteOrder book="book-2" orderId="372" />
<DeleteOrder book="book-3" orderId="485" />
<AddOrder book="book-2" operation="BUY" price=" 99.70" volume="45" orderId="498" />
<AddOrder book="book-2" operation="SELL" price="100.50" volume="1" orderId="499" />
<DeleteOrder book="book-3" orderId="272" />
<AddOrder book="book-1" operation="BUY" price=" 99.40" volume="70" orderId="500" />
<DeleteOrder book="book-2" orderId="334" />
<AddOrder book="book-2" operation="SELL" price="100.20" volume="69" orderId="501" />
<AddOrder book="book-2" operation="BUY" price="100.00" volume="11" orderId="502" />
<DeleteOrder book="book-3" orderId="330" />
<DeleteOrder book="book-2" orderId="407" />
<AddOrder book="book-2" operation="BUY" price=" 99.80" volume="97" orderId="503" />
<AddOrder book="book-1" operation="SELL" price="100.00" volume="64" orderId="504" />
<AddOrder book="book-2" operation="BUY" price="100.00" volume="30" orderId="505" />
<DeleteOrder book="book-3" orderId="481" />
<DeleteOrder book="book-3" orderId="177" />
<DeleteOrder book="book-3" orderId="413" />
<AddOrder book="book-2" operation="SELL" price=" 99.70" volume="66" orderId="506" />
<AddOrder book="book-1" operation="SELL" price=" 99.70" volume="44" orderId="507" />
<AddOrder book="book-2" operation="SELL" price="100.70" volume="10" orderId="508" />
<DeleteOrder book="book-3" orderId="401" />
<AddOrder book="book-3" operation="SELL" price=" 99.40" volume="46" orderId="509" />
<AddOrder book="book-3" operation="SELL" price="100.00" volume="80" orderId="510" />
<AddOrder book="book-2" operation="BUY" price=" 99.70" volume="98" orderId="511" />
<AddOrder book="book-2" operation="SELL" price="100.40" volume="32" orderId="512" />
<AddOrder book="book-2" operation="BUY" price=" 99.60" volume="12" orderId="513" />
<DeleteOrder book="book-3" orderId="448" />
<AddOrder book="book-1" operation="BUY" price="100.10" volume="89" orderId="514" />
<DeleteOrder book="book-3" orderId="137" />
<AddOrder book="book-1" operation="BUY" price=" 99.40" volume="33" orderId="515" />
<DeleteOrder book="book-1" orderId="405" />
<AddOrder book="book-1" operation="BUY" price="100.40" volume="13" orderId="516" />
<AddOrder book="book-2" operation="BUY" price=" 99.60" volume="59" orderId="517" />
<AddOrder book="book-3" operation="BUY" price=" 99.50" volume="43" orderId="518" />
<DeleteOrder book="book-2" orderId="506" />
<DeleteOrder book="book-2" orderId="367" />
<DeleteOrder book="book-3" orderId="369" />
<AddOrder book="book-3" operation="BUY" price=" 99.70" volume="58" orderId="519" />
<DeleteOrder book="book-2" orderId="505" />
<AddOrder book="book-2" operation="SELL" price="100.30" volume="51" orderId="520" />
<AddOrder book="book-3" operation="SELL" price="100.60" volume="75" orderId="521" />
<DeleteOrder book="book-3" orderId="494" />
<DeleteOrder book="book-3" orderId="295" />
<AddOrder book="book-2" operation="BUY" price=" 99.70" volume="7" orderId="522" />
<DeleteOrder book="book-2" orderId="467" />
<DeleteOrder book="book-3" orderId="211" />
<DeleteOrder book="book-1" orderId="515" />
<DeleteOrder book="book-1" orderId="428" />
<AddOrder book="book-3" operation="BUY" price=" 99.80" volume="88" orderId="523" />
<DeleteOrder book="book-2" orderId="209" />
<DeleteOrder book="book-1" orderId="135" />
<AddOrder book="book-2" operation="SELL" price=" 99.50" volume="66" orderId="524" />
<DeleteOrder book="book-3" orderId="421" />
<DeleteOrder book="book-2" orderId="503" />
<DeleteOrder book="book-2" orderId="520" />
<DeleteOrder book="book-2" orderId="391" />
<DeleteOrder book="book-1" orderId="182" />
<AddOrder book="book-3" operation="BUY" price=" 99.60" volume="56" orderId="525" />
<AddOrder book="book-3" operation="BUY" price="100.00" volume="76" orderId="526" />
<AddOrder book="book-1" operation="SELL" price="100.20" volume="75" orderId="527" />
<DeleteOrder book="book-3" orderId="416" />
<AddOrder book="book-1" operation="BUY" price=" 99.40" volume="23" orderId="528" />
<AddOrder book="book-2" operation="BUY" price="100.30" volume="1" orderId="529" />
<DeleteOrder book="book-3" orderId="97" />
<AddOrder book="book-2" operation="SELL" price=" 99.80" volume="80" orderId="530" />
<DeleteOrder book="book-3" orderId="430" />
<AddOrder book="book-2" operation="SELL" price="100.60" volume="15" orderId="531" />
<DeleteOrder book="book-1" orderId="363" />
<AddOrder book="book-1" operation="SELL" price="100.20" volume="56" orderId="532" />
<AddOrder book="book-2" operation="SELL" price="100.80" volume="56" orderId="533" />
<DeleteOrder book="book-2" orderId="522" />
<DeleteOrder book="book-3" orderId="480" />
<DeleteOrder book="book-3" orderId="394" />
<DeleteOrder book="book-3" orderId="184" />
<AddOrder book="book-2" operation="BUY" price=" 99.40" volume="6" orderId="534" />
<DeleteOrder book="book-2" orderId="450" />
<DeleteOrder book="book-2" orderId="376" />
<DeleteOrder book="book-3" orderId="478" />
<DeleteOrder book="book-1" orderId="249" />
<AddOrder book="book-2" operation="BUY" price=" 99.40" volume="98" orderId="535" />
<DeleteOrder book="book-3" orderId="233" />
<DeleteOrder book="book-3" orderId="309" />
<AddOrder book="book-3" operation="SELL" price="100.80" volume="49" orderId="536" />
<AddOrder book="book-2" operation="BUY" price=" 99.40" volume="41" orderId="537" />
<DeleteOrder book="book-3" orderId="443" />
<AddOrder book="book-3" operation="BUY" price="100.20" volume="44" orderId="538" />
<DeleteOrder book="book-2" orderId="422" />
<DeleteOrder book="book-3" orderId="536" />
<DeleteOrder book="book-2" orderId="55" />
<DeleteOrder book="book-1" orderId="477" />
<DeleteOrder book="book-1" orderId="388" />
<DeleteOrder book="book-3" orderId="490" />
<AddOrder book="book-3" operation="BUY" price=" 99.30" volume="15" orderId="539" />
<AddOrder book="book-3" operation="BUY" price="100.10" volume="80" orderId="540" />
<AddOrder book="book-2" operation="SELL" price="100.40" volume="79" orderId="541" />
<DeleteOrder book="book-1" orderId="472" />
<AddOrder book="book-3" operation="BUY" price=" 99.80" volume="99" orderId="542" />
<DeleteOrder book="book-2" orderId="191" />
<AddOrder book="book-2" operation="BUY" price="100.30" volume="27" orderId="543" />
<DeleteOrder book="book-2" orderId="535" />
<AddOrder book="book-2" operation="BUY" price=" 99.50" volume="74" orderId="544" />
<DeleteOrder book="book-2" orderId="308" />
<DeleteOrder book="book-3" orderId="440" />
<AddOrder book="book-2" operation="SELL" price="101.20" volume="82" orderId="545" />
<AddOrder book="book-2" operation="BUY" price="100.10" volume="62" orderId="546" />
<AddOrder book="book-2" operation="BUY" price=" 99.80" volume="71" orderId="547" />
<DeleteOrder book="book-2" orderId="524" />
<AddOrder book="book-2" operation="SELL" price="100.70" volume="95" orderId="548" />
<AddOrder book="book-3" operation="BUY" price=" 99.70" volume="63" orderId="549" />
<DeleteOrder book="book-1" orderId="497" />
<DeleteOrder book="book-3" orderId="335" />
<AddOrder book="book-3" operation="BUY" price=" 99.60" volume="67" orderId="550" />
<DeleteOrder book="book-2" orderId="476" />
<AddOrder book="book-3" operation="SELL" price=" 99.80" volume="85" orderId="551" />
<AddOrder book="book-3" operation="SELL" price="100.30" volume="71" orderId="552" />
<DeleteOrder book="book-3" orderId="383" />
<DeleteOrder book="book-1" orderId="463" />
<DeleteOrder book="book-2" orderId="379" />
<AddOrder book="book-3" operation="BUY" price=" 99.80" volume="32" orderId="553" />
<DeleteOrder book="book-1" orderId="327" />
<DeleteOrder book="book-1" orderId="507" />
<DeleteOrder book="book-1" orderId="180" />
<DeleteOrder book="book-1" orderId="424" />
<AddOrder book="book-2" operation="BUY" price=" 99.80" volume="12" orderId="554" />
<AddOrder book="book-2" operation="BUY" price=" 99.60" volume="93" orderId="555" />
<DeleteOrder book="book-1" orderId="532" />
<AddOrder book="book-1" operation="SELL" price=" 99.80" volume="90" orderId="556" />
<AddOrder book="book-3" operation="BUY" price=" 99.50" volume="43" orderId="557" />
<DeleteOrder book="book-3" orderId="256" />
<AddOrder book="book-3" operation="SELL" price=" 99.60" volume="97" orderId="558" />
<AddOrder book="book-2" operation="BUY" price=" 99.90" volume="52" orderId="559" />
<DeleteOrder book="book-2" orderId="501" />
<DeleteOrder book="book-1" orderId="148" />
<DeleteOrder book="book-3" orderId="552" />
<AddOrder book="book-1" operation="BUY" price=" 99.60" volume="23" orderId="560" />
<DeleteOrder book="book-1" orderId="293" />
<DeleteOrder book="book-3" orderId="365" />
<AddOrder book="book-3" operation="BUY" price=" 99.90" volume="63" orderId="561" />
<AddOrder book="book-2" operation="SELL" price="100.40" volume="64" orderId="562" />
<AddOrder book="book-2" operation="BUY" price="100.30" volume="6" orderId="563" />
<AddOrder book="book-1" operation="BUY" price=" 98.60" volume="94" orderId="564" />
<DeleteOrder book="book-3" orderId="526" />
<DeleteOrder book="book-3" orderId="561" />
<AddOrder book="book-2" operation="BUY" price=" 99.50" volume="36" orderId="565" />
<DeleteOrder book="book-1" orderId="380" />
<AddOrder book="book-3" operation="BUY" price=" 99.60" volume="81" orderId="566" />
<AddOrder book="book-2" operation="SELL" price="100.10" volume="80" orderId="567" />
<DeleteOrder book="book-1" orderId="455" />
<AddOrder book="book-2" operation="SELL" price=" 99.60" volume="35" orderId="568" />
<DeleteOrder book="book-2" orderId="116" />
<DeleteOrder book="book-3" orderId="525" />
<DeleteOrder book="book-3" orderId="456" />
<AddOrder book="book-2" operation="BUY" price=" 99.50" volume="7" orderId="569" />
<AddOrder book="book-1" operation="BUY" price=" 99.40" volume="2" orderId="570" />
<AddOrder book="book-2" operation="SELL" price="100.80" volume="61" orderId="571" />
<AddOrder book="book-3" operation="BUY" price=" 99.80" volume="72" orderId="572" />
<AddOrder book="book-3" operation="BUY" price="100.20" volume="58" orderId="573" />
<AddOrder book="book-2" operation="BUY" price=" 99.70" volume="67" orderId="574" />
<AddOrder book="book-3" operation="BUY" price=" 99.40" volume="3" orderId="575" />
<AddOrder book="book-2" operation="SELL" price="100.00" volume="45" orderId="576" />
<DeleteOrder book="book-2" orderId="529" />
<AddOrder book="book-1" operation="SELL" price="100.20" volume="38" orderId="577" />
<AddOrder book="book-1" operation="SELL" price="100.20" volume="4" orderId="578" />
<AddOrder book="book-3" operation="BUY" price=" 99.70" volume="61" orderId="579" />
<DeleteOrder book="book-2" orderId="533" />
<DeleteOrder book="book-2" orderId="469" />
<AddOrder book="book-1" operation="BUY" price=" 99.70" volume="59" orderId="580" />
<DeleteOrder book="book-3" orderId="521" />
<AddOrder book="book-1" operation="BUY" price=" 99.90" volume="87" orderId="581" />
<AddOrder book="book-3" operation="SELL" price="100.30" volume="68" orderId="582" />
</Orders>
