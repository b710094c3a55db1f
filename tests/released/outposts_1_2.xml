<?xml version="1.0"?>
<game><info name="Outposts"></info>
<map><territory name="Keep" water="false"></territory>
<territory name="Fells" water="false"></territory>
<territory name="Camp" water="false"></territory>
<territory name="Quay" water="false"></territory>
<territory name="West Sea" water="true"></territory>
<territory name="Moor" water="false"></territory>
<territory name="Marsh" water="false"></territory>
<territory name="Ford" water="false"></territory>
<territory name="South Sea" water="true"></territory>
<territory name="Heath" water="false"></territory>
<territory name="Mill" water="false"></territory>
<territory name="Citadel" water="false"></territory>
<territory name="North Sea" water="true"></territory>
<territory name="East Sea" water="true"></territory>
<territory name="Cape" water="false"></territory>
<connection t1="Keep" t2="Quay"></connection>
<connection t1="Keep" t2="West Sea"></connection>
<connection t1="Fells" t2="Keep"></connection>
<connection t1="Fells" t2="Moor"></connection>
<connection t1="Camp" t2="Keep"></connection>
<connection t1="Camp" t2="Fells"></connection>
<connection t1="Camp" t2="Quay"></connection>
<connection t1="Camp" t2="Marsh"></connection>
<connection t1="Camp" t2="Moor"></connection>
<connection t1="Camp" t2="Ford"></connection>
<connection t1="Quay" t2="West Sea"></connection>
<connection t1="Quay" t2="South Sea"></connection>
<connection t1="Marsh" t2="Quay"></connection>
<connection t1="Marsh" t2="South Sea"></connection>
<connection t1="Ford" t2="Marsh"></connection>
<connection t1="Ford" t2="Moor"></connection>
<connection t1="Ford" t2="Mill"></connection>
<connection t1="Ford" t2="Heath"></connection>
<connection t1="South Sea" t2="West Sea"></connection>
<connection t1="Heath" t2="Marsh"></connection>
<connection t1="Heath" t2="South Sea"></connection>
<connection t1="Mill" t2="Moor"></connection>
<connection t1="Mill" t2="North Sea"></connection>
<connection t1="Citadel" t2="Ford"></connection>
<connection t1="Citadel" t2="Mill"></connection>
<connection t1="Citadel" t2="Heath"></connection>
<connection t1="Citadel" t2="East Sea"></connection>
<connection t1="Citadel" t2="North Sea"></connection>
<connection t1="East Sea" t2="Heath"></connection>
<connection t1="East Sea" t2="South Sea"></connection>
<connection t1="Cape" t2="Citadel"></connection>
<connection t1="Cape" t2="East Sea"></connection>
<connection t1="Cape" t2="North Sea"></connection>
</map>
<playerList><player name="Reds"></player>
<player name="Blues"></player>
<alliance player="Reds" alliance="West"></alliance>
<alliance player="Blues" alliance="East"></alliance>
</playerList>
<unitList><unit name="infantry"></unit>
<unit name="artillery"></unit>
<unit name="mech"></unit>
<unit name="tank"></unit>
<unit name="fighter"></unit>
<unit name="tactical"></unit>
<unit name="bomber"></unit>
<unit name="transport"></unit>
<unit name="submarine"></unit>
<unit name="destroyer"></unit>
<unit name="cruiser"></unit>
<unit name="carrier"></unit>
<unit name="battleship"></unit>
<unit name="airfield"></unit>
</unitList>
<gamePlay><sequence><step name="RedsCombatMove" delegate="move" player="Reds"></step>
<step name="BluesCombatMove" delegate="move" player="Blues"></step>
</sequence>
</gamePlay>
<production><productionRule name="buy_infantry"><cost resource="PUs" quantity="3"></cost>
<result resourceOrUnit="infantry" quantity="1"></result>
</productionRule>
<productionRule name="buy_artillery"><cost resource="PUs" quantity="4"></cost>
<result resourceOrUnit="artillery" quantity="1"></result>
</productionRule>
<productionRule name="buy_mech"><cost resource="PUs" quantity="4"></cost>
<result resourceOrUnit="mech" quantity="1"></result>
</productionRule>
<productionRule name="buy_tank"><cost resource="PUs" quantity="6"></cost>
<result resourceOrUnit="tank" quantity="1"></result>
</productionRule>
<productionRule name="buy_fighter"><cost resource="PUs" quantity="10"></cost>
<result resourceOrUnit="fighter" quantity="1"></result>
</productionRule>
<productionRule name="buy_tactical"><cost resource="PUs" quantity="11"></cost>
<result resourceOrUnit="tactical" quantity="1"></result>
</productionRule>
<productionRule name="buy_bomber"><cost resource="PUs" quantity="12"></cost>
<result resourceOrUnit="bomber" quantity="1"></result>
</productionRule>
<productionRule name="buy_transport"><cost resource="PUs" quantity="7"></cost>
<result resourceOrUnit="transport" quantity="1"></result>
</productionRule>
<productionRule name="buy_submarine"><cost resource="PUs" quantity="6"></cost>
<result resourceOrUnit="submarine" quantity="1"></result>
</productionRule>
<productionRule name="buy_destroyer"><cost resource="PUs" quantity="8"></cost>
<result resourceOrUnit="destroyer" quantity="1"></result>
</productionRule>
<productionRule name="buy_cruiser"><cost resource="PUs" quantity="12"></cost>
<result resourceOrUnit="cruiser" quantity="1"></result>
</productionRule>
<productionRule name="buy_carrier"><cost resource="PUs" quantity="16"></cost>
<result resourceOrUnit="carrier" quantity="1"></result>
</productionRule>
<productionRule name="buy_battleship"><cost resource="PUs" quantity="20"></cost>
<result resourceOrUnit="battleship" quantity="1"></result>
</productionRule>
<productionRule name="buy_airfield"><cost resource="PUs" quantity="15"></cost>
<result resourceOrUnit="airfield" quantity="1"></result>
</productionRule>
</production>
<attachmentList><attachment name="unitAttachment" attachTo="infantry" javaClass="games.UnitAttachment"><option name="attack" value="1"></option>
<option name="defense" value="2"></option>
<option name="movement" value="1"></option>
<option name="transportCost" value="2"></option>
</attachment>
<attachment name="unitAttachment" attachTo="artillery" javaClass="games.UnitAttachment"><option name="attack" value="2"></option>
<option name="defense" value="2"></option>
<option name="movement" value="1"></option>
<option name="transportCost" value="3"></option>
</attachment>
<attachment name="unitAttachment" attachTo="mech" javaClass="games.UnitAttachment"><option name="attack" value="1"></option>
<option name="defense" value="2"></option>
<option name="movement" value="2"></option>
<option name="transportCost" value="3"></option>
</attachment>
<attachment name="unitAttachment" attachTo="tank" javaClass="games.UnitAttachment"><option name="attack" value="3"></option>
<option name="defense" value="3"></option>
<option name="movement" value="2"></option>
<option name="transportCost" value="3"></option>
<option name="canBlitz" value="true"></option>
</attachment>
<attachment name="unitAttachment" attachTo="fighter" javaClass="games.UnitAttachment"><option name="attack" value="3"></option>
<option name="defense" value="4"></option>
<option name="movement" value="4"></option>
<option name="isAir" value="true"></option>
<option name="carrierCost" value="1"></option>
<option name="canScramble" value="true"></option>
<option name="maxScrambleDistance" value="1"></option>
</attachment>
<attachment name="unitAttachment" attachTo="tactical" javaClass="games.UnitAttachment"><option name="attack" value="3"></option>
<option name="defense" value="3"></option>
<option name="movement" value="4"></option>
<option name="isAir" value="true"></option>
<option name="carrierCost" value="1"></option>
</attachment>
<attachment name="unitAttachment" attachTo="bomber" javaClass="games.UnitAttachment"><option name="attack" value="4"></option>
<option name="defense" value="1"></option>
<option name="movement" value="6"></option>
<option name="isAir" value="true"></option>
</attachment>
<attachment name="unitAttachment" attachTo="transport" javaClass="games.UnitAttachment"><option name="attack" value="0"></option>
<option name="defense" value="0"></option>
<option name="movement" value="2"></option>
<option name="isSea" value="true"></option>
<option name="transportCapacity" value="5"></option>
</attachment>
<attachment name="unitAttachment" attachTo="submarine" javaClass="games.UnitAttachment"><option name="attack" value="2"></option>
<option name="defense" value="1"></option>
<option name="movement" value="2"></option>
<option name="isSea" value="true"></option>
<option name="isSub" value="true"></option>
</attachment>
<attachment name="unitAttachment" attachTo="destroyer" javaClass="games.UnitAttachment"><option name="attack" value="2"></option>
<option name="defense" value="2"></option>
<option name="movement" value="2"></option>
<option name="isSea" value="true"></option>
<option name="isDestroyer" value="true"></option>
</attachment>
<attachment name="unitAttachment" attachTo="cruiser" javaClass="games.UnitAttachment"><option name="attack" value="3"></option>
<option name="defense" value="3"></option>
<option name="movement" value="2"></option>
<option name="isSea" value="true"></option>
<option name="canBombard" value="true"></option>
</attachment>
<attachment name="unitAttachment" attachTo="carrier" javaClass="games.UnitAttachment"><option name="attack" value="0"></option>
<option name="defense" value="2"></option>
<option name="movement" value="2"></option>
<option name="isSea" value="true"></option>
<option name="hitPoints" value="2"></option>
<option name="carrierCapacity" value="2"></option>
</attachment>
<attachment name="unitAttachment" attachTo="battleship" javaClass="games.UnitAttachment"><option name="attack" value="4"></option>
<option name="defense" value="4"></option>
<option name="movement" value="2"></option>
<option name="isSea" value="true"></option>
<option name="hitPoints" value="2"></option>
<option name="canBombard" value="true"></option>
</attachment>
<attachment name="unitAttachment" attachTo="airfield" javaClass="games.UnitAttachment"><option name="attack" value="0"></option>
<option name="defense" value="0"></option>
<option name="movement" value="0"></option>
<option name="isInfrastructure" value="true"></option>
<option name="isAirBase" value="true"></option>
<option name="maxScrambleCount" value="2"></option>
</attachment>
<attachment name="supportAttachmentGuns" attachTo="artillery" javaClass="games.UnitSupportAttachment"><option name="unitType" value="infantry:mech"></option>
<option name="faction" value="allied"></option>
<option name="side" value="offence"></option>
<option name="dice" value="strength"></option>
<option name="bonus" value="1"></option>
<option name="number" value="1"></option>
<option name="bonusType" value="Guns"></option>
<option name="players" value="Reds:Blues"></option>
</attachment>
<attachment name="supportAttachmenttank" attachTo="tank" javaClass="games.UnitSupportAttachment"><option name="unitType" value="tactical"></option>
<option name="faction" value="allied"></option>
<option name="side" value="offence"></option>
<option name="dice" value="strength"></option>
<option name="bonus" value="1"></option>
<option name="number" value="1"></option>
<option name="bonusType" value="Cover"></option>
<option name="players" value="Reds:Blues"></option>
</attachment>
<attachment name="supportAttachmentfighter" attachTo="fighter" javaClass="games.UnitSupportAttachment"><option name="unitType" value="tactical"></option>
<option name="faction" value="allied"></option>
<option name="side" value="offence"></option>
<option name="dice" value="strength"></option>
<option name="bonus" value="1"></option>
<option name="number" value="1"></option>
<option name="bonusType" value="Cover"></option>
<option name="players" value="Reds:Blues"></option>
</attachment>
</attachmentList>
<initialize><ownerInitialize><territoryOwner territory="Keep" owner="Reds"></territoryOwner>
<territoryOwner territory="Fells" owner="Reds"></territoryOwner>
<territoryOwner territory="Camp" owner="Reds"></territoryOwner>
<territoryOwner territory="Quay" owner="Reds"></territoryOwner>
<territoryOwner territory="Moor" owner="Blues"></territoryOwner>
<territoryOwner territory="Marsh" owner="Reds"></territoryOwner>
<territoryOwner territory="Ford" owner="Blues"></territoryOwner>
<territoryOwner territory="Heath" owner="Blues"></territoryOwner>
<territoryOwner territory="Mill" owner="Blues"></territoryOwner>
<territoryOwner territory="Citadel" owner="Blues"></territoryOwner>
<territoryOwner territory="Cape" owner="Blues"></territoryOwner>
</ownerInitialize>
<unitInitialize><unitPlacement territory="Keep" owner="Reds" unitType="infantry" quantity="3"></unitPlacement>
<unitPlacement territory="Keep" owner="Reds" unitType="tank" quantity="2"></unitPlacement>
<unitPlacement territory="Keep" owner="Reds" unitType="fighter" quantity="1"></unitPlacement>
<unitPlacement territory="Keep" owner="Reds" unitType="bomber" quantity="1"></unitPlacement>
<unitPlacement territory="Fells" owner="Reds" unitType="infantry" quantity="2"></unitPlacement>
<unitPlacement territory="Fells" owner="Reds" unitType="artillery" quantity="1"></unitPlacement>
<unitPlacement territory="Camp" owner="Reds" unitType="infantry" quantity="5"></unitPlacement>
<unitPlacement territory="Camp" owner="Reds" unitType="artillery" quantity="2"></unitPlacement>
<unitPlacement territory="Camp" owner="Reds" unitType="tank" quantity="1"></unitPlacement>
<unitPlacement territory="Camp" owner="Reds" unitType="fighter" quantity="1"></unitPlacement>
<unitPlacement territory="Quay" owner="Reds" unitType="infantry" quantity="2"></unitPlacement>
<unitPlacement territory="Quay" owner="Reds" unitType="artillery" quantity="1"></unitPlacement>
<unitPlacement territory="West Sea" owner="Reds" unitType="transport" quantity="1"></unitPlacement>
<unitPlacement territory="West Sea" owner="Reds" unitType="cruiser" quantity="1"></unitPlacement>
<unitPlacement territory="West Sea" owner="Reds" unitType="submarine" quantity="1"></unitPlacement>
<unitPlacement territory="Ford" owner="Blues" unitType="infantry" quantity="4"></unitPlacement>
<unitPlacement territory="Ford" owner="Blues" unitType="artillery" quantity="1"></unitPlacement>
<unitPlacement territory="South Sea" owner="Reds" unitType="destroyer" quantity="1"></unitPlacement>
<unitPlacement territory="South Sea" owner="Reds" unitType="submarine" quantity="1"></unitPlacement>
<unitPlacement territory="Heath" owner="Blues" unitType="infantry" quantity="2"></unitPlacement>
<unitPlacement territory="Heath" owner="Blues" unitType="tank" quantity="1"></unitPlacement>
<unitPlacement territory="Mill" owner="Blues" unitType="infantry" quantity="2"></unitPlacement>
<unitPlacement territory="Citadel" owner="Blues" unitType="infantry" quantity="5"></unitPlacement>
<unitPlacement territory="Citadel" owner="Blues" unitType="tank" quantity="2"></unitPlacement>
<unitPlacement territory="Citadel" owner="Blues" unitType="fighter" quantity="1"></unitPlacement>
<unitPlacement territory="Citadel" owner="Blues" unitType="bomber" quantity="1"></unitPlacement>
<unitPlacement territory="North Sea" owner="Blues" unitType="submarine" quantity="1"></unitPlacement>
<unitPlacement territory="East Sea" owner="Blues" unitType="destroyer" quantity="1"></unitPlacement>
<unitPlacement territory="East Sea" owner="Blues" unitType="transport" quantity="1"></unitPlacement>
<unitPlacement territory="East Sea" owner="Blues" unitType="cruiser" quantity="1"></unitPlacement>
<unitPlacement territory="Cape" owner="Blues" unitType="infantry" quantity="1"></unitPlacement>
<unitPlacement territory="Cape" owner="Blues" unitType="fighter" quantity="1"></unitPlacement>
<unitPlacement territory="Cape" owner="Blues" unitType="airfield" quantity="1"></unitPlacement>
</unitInitialize>
</initialize>
<propertyList><property name="mapName" value="Outposts"></property>
<property name="Air Attack Sub Restricted" value="true"></property>
<property name="Defending Subs Sneak Attack" value="true"></property>
<property name="Transport Casualties Restricted" value="true"></property>
<property name="Naval Bombard Casualties Return Fire" value="true"></property>
<property name="Ignore Transport In Movement" value="true"></property>
<property name="Ignore Sub In Movement" value="true"></property>
<property name="Scramble Rules In Effect" value="true"></property>
<property name="Scramble To Sea Only" value="true"></property>
</propertyList>
</game>
